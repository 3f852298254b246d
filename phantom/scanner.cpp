#include <suptomo/operators.hpp>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/require.hpp"
#include "phantom/placed_object.hpp"
#include "phantom/transmission.hpp"

namespace suptomo {
namespace {

/// Computes, for each detector, the mean of respond(line integral) over its sub-rays.
template <class Respond>
Eigen::VectorXd detector_means(const Phantom& phantom, const ScanGeometry& geometry, int sub_rays,
                               const Respond& respond) {
  geometry.validate();
  const std::vector<PlacedObject> objects = place(phantom.objects);
  // The plain projector, so that the data do not depend on the instruction set.
  const Vector texture = phantom.texture.size() > 0
                             ? PlainProjector(geometry, phantom.grid).forward(phantom.texture)
                             : Vector::Zero(geometry.shape().size());
  Eigen::VectorXd means(texture.size());
  parallel_for(means.size(), [&](Index index) {
    const auto view = static_cast<int>(index / geometry.rays);
    const auto ray = static_cast<double>(index % geometry.rays);
    double sum = 0;
    for (int sub_ray = 0; sub_ray < sub_rays; ++sub_ray) {
      const Line line = geometry.line(view, ray + (sub_ray + 0.5) / sub_rays - 0.5);
      sum += respond(line_integral(objects, line) + texture[index]);
    }
    means[index] = sum / sub_rays;
  });
  return means;
}

}  // namespace

void ScannerOptions::validate() const {
  require(photons == 0 || (photons >= 1 && photons <= 1e18),
          "photons is {}: give a count from 1 to 1e18, or 0 for no noise", photons);
  require_within("sub-rays", sub_rays, 1, 1000);
  require_within("scatter", scatter, 0, 1);
}

Eigen::VectorXd transmission(const Phantom& phantom, const ScanGeometry& geometry,
                             const ScannerOptions& options,
                             const std::function<double(double)>& passed) {
  options.validate();
  const Eigen::VectorXd direct = detector_means(phantom, geometry, options.sub_rays, passed);
  return Eigen::VectorXd::NullaryExpr(direct.size(), [&](Index index) {
    const Index ray = index % geometry.rays;
    const double left = direct[ray > 0 ? index - 1 : index];
    const double right = direct[ray + 1 < geometry.rays ? index + 1 : index];
    return (1 - options.scatter) * direct[index] + options.scatter * (left + right) / 2;
  });
}

Eigen::VectorXd count_photons(const Eigen::VectorXd& fractions, const ScannerOptions& options) {
  Eigen::VectorXd counts = fractions;
  parallel_for(options.photons > 0 ? counts.size() : 0, [&](Index index) {
    counts[index] = Random(options.seed, Random::Purpose::counts, index)
                        .poisson(options.photons * fractions[index]);
  });
  return counts;
}

Vector estimate_line_integrals(const Eigen::VectorXd& counts, const ScannerOptions& options) {
  return Vector::NullaryExpr(counts.size(), [&](Index index) {
    // A detector that counts nothing is read as half a photon.
    const double seen =
        options.photons > 0 ? std::max(counts[index], 0.5) / options.photons : counts[index];
    return static_cast<float>(-std::log(seen));
  });
}

Scan simulate(const Phantom& phantom, const ScanGeometry& geometry, const ScannerOptions& options) {
  const Eigen::VectorXd fractions =
      transmission(phantom, geometry, options, [](double integral) { return std::exp(-integral); });
  return {geometry, estimate_line_integrals(count_photons(fractions, options), options)};
}

Scan simulate_emission(const Phantom& phantom, const ScanGeometry& geometry, double counts_per_unit,
                       std::uint64_t seed) {
  require_positive("counts per unit", counts_per_unit);
  const Eigen::VectorXd activity =
      detector_means(phantom, geometry, ScannerOptions{}.sub_rays, std::identity{});
  Vector counts(activity.size());
  parallel_for(counts.size(), [&](Index index) {
    Random random(seed, Random::Purpose::counts, index);
    counts[index] = static_cast<float>(random.poisson(counts_per_unit * activity[index]));
  });
  return {geometry, counts};
}

}  // namespace suptomo
