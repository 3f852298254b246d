// With so many photons, the line integrals b are Gaussian about their mean m, with the covariance
//
//     C = diag(1 / expected counts) + A diag(the texture's variance) Aᵀ,
//
// whose second term is left out if the texture is known. Moving a tumor to its pair's other site
// lowers m by s. The likelihood ratio then decides for the true site if ⟨C⁻¹ s, b − m + s / 2⟩ > 0,
// which happens with the chance Φ(d / 2), where d² = ⟨C⁻¹ s, s⟩.

#include "experiments/studies/ideal_observer.hpp"

#include "core/vector_math.hpp"
#include "phantom/transmission.hpp"

namespace suptomo {
namespace {

Vector mean_data(const Phantom& phantom, const ScanGeometry& geometry,
                 const Assumptions& assumptions) {
  return -transmission(phantom, geometry, {.scatter = assumptions.scatter},
                       [](double integral) { return std::exp(-integral); })
              .array()
              .log()
              .cast<float>();
}

/// Solves C w = s by conjugate gradients. The counts are the inverse of C's diagonal term, which is
/// by far the larger one, so few steps are needed.
Vector whitened(const Vector& signal, const Vector& counts, const LinearOperator& projector,
                const Vector& variance) {
  constexpr int most_steps = 30;
  Vector solution = Vector::Zero(signal.size());
  Vector rest = signal;
  Vector direction = counts.cwiseProduct(rest);
  const double first = dot(rest, direction);
  double size = first;
  for (int step = 0; step < most_steps && size > 1e-8 * first; ++step) {
    const Vector product = direction.cwiseQuotient(counts) +
                           projector.forward(variance.cwiseProduct(projector.back(direction)));
    const auto length = static_cast<float>(size / dot(direction, product));
    solution += length * direction;
    rest -= length * product;
    const double last_size = std::exchange(size, dot(rest, counts.cwiseProduct(rest)));
    direction = counts.cwiseProduct(rest) + static_cast<float>(size / last_size) * direction;
  }
  return solution;
}

}  // namespace

IdealScore ideal_observer(const Setup& setup, const Scan& scan, bool knows_texture) {
  const Assumptions& assumptions = setup.assumptions;
  Phantom known = setup.phantom();
  Vector variance = Vector::Zero(known.grid.pixels());
  if (!knows_texture) {
    known.texture = Vector();
    variance = (static_cast<float>(assumptions.texture) * digitize(known)).cwiseAbs2();
  }
  const Vector mean = mean_data(known, scan.geometry, assumptions);
  const Vector counts = static_cast<float>(assumptions.photons) * (-mean).array().exp();
  const PixelProjector projector(scan.geometry, known.grid);
  const std::vector<TumorPair> pairs = small_tumors(setup.seed);
  IdealScore score;
  for (TumorPair pair : pairs) {
    pair.empty_site.density *= -1;
    const Vector signal = mean_data({{pair.tumor, pair.empty_site}}, scan.geometry, assumptions);
    const Vector weights = whitened(signal, counts, projector, variance);
    const double share = 1 / static_cast<double>(pairs.size());
    score.hit_ratio += dot(weights, scan.sinogram - mean + signal / 2) > 0 ? share : 0;
    score.expected_hit_ratio += share * std::erfc(-std::sqrt(dot(weights, signal) / 8)) / 2;
  }
  return score;
}

}  // namespace suptomo
