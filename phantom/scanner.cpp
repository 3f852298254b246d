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
Eigen::VectorXd detector_means(const Specimen& phantom, const ScanGeometry& geometry, int sub_rays,
                               const Respond& respond) {
  geometry.validate();
  const std::vector<PlacedObject> objects = place(phantom);
  // The plain projector, so that the data do not depend on the instruction set.
  const Vector texture = phantom.texture.size() > 0
                             ? PlainProjector(geometry, phantom.grid).forward(phantom.texture)
                             : Vector::Zero(geometry.shape().size());
  const Vector image = phantom.image ? fine_sinogram(*phantom.image, geometry, sub_rays) : Vector();
  Eigen::VectorXd means(texture.size());
  parallel_for(means.size(), [&](Index index) {
    const auto view = static_cast<int>(index / geometry.rays);
    const auto ray = static_cast<double>(index % geometry.rays);
    double sum = 0;
    for (int sub_ray = 0; sub_ray < sub_rays; ++sub_ray) {
      const Line line = geometry.line(view, ray + (sub_ray + 0.5) / sub_rays - 0.5);
      sum += respond(line_integral(objects, line) + texture[index] +
                     (phantom.image ? image[index * sub_rays + sub_ray] : 0));
    }
    means[index] = sum / sub_rays;
  });
  return means;
}

Eigen::VectorXd poisson_counts(Eigen::VectorXd means, std::uint64_t seed) {
  parallel_for(means.size(), [&](Index index) {
    means[index] = Random(seed, Random::Purpose::counts, index).poisson(means[index]);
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

Eigen::VectorXd transmission(const Specimen& phantom, const ScanGeometry& geometry,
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
  return options.photons > 0 ? poisson_counts(options.photons * fractions, options.seed)
                             : fractions;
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

Vector mean_line_integrals(const Specimen& specimen, const ScanGeometry& geometry) {
  return detector_means(specimen, geometry, ScannerOptions{}.sub_rays, std::identity{})
      .cast<float>();
}

Vector draw_counts(const Vector& means, std::uint64_t seed) {
  return poisson_counts(means.cast<double>(), seed).cast<float>();
}

Scan simulate_emission(const Phantom& phantom, const ScanGeometry& geometry, double counts_per_unit,
                       std::uint64_t seed) {
  require_positive("counts per unit", counts_per_unit);
  const Eigen::VectorXd activity =
      detector_means(phantom, geometry, ScannerOptions{}.sub_rays, std::identity{});
  return {geometry, poisson_counts(counts_per_unit * activity, seed).cast<float>()};
}

}  // namespace suptomo
