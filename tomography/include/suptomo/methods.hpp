#pragma once

// Whole methods, as the program offers them.

#include <suptomo/solvers.hpp>

namespace suptomo {

/// An ε, and why it was chosen.
struct EpsilonChoice {
  double epsilon = 0;
  /// The estimated norm of the noise. It is 0 if the rows are not those of a scan.
  double noise = 0;
  /// An explanation for the user.
  std::string reason;
};

/// Chooses a bound on Res from the data alone: the norm of their noise, or more if no image within
/// the box fits them that well. To find that out, it makes a trial fit of up to 80 passes.
EpsilonChoice choose_epsilon(const LinearOperator& system, const Vector& data,
                             const AlgorithmOptions& box = {});

/// The filter of filtered back-projection: the plain ramp, or the ramp times a window. A window
/// gives less noise and softer edges. From the sharpest on, they are `shepp_logan`, `cosine`,
/// `hamming`, `hann` and `parzen`.
enum class Filter { ramp, hann, shepp_logan, cosine, hamming, parzen };

/// Reconstructs an image by filtered back-projection. It takes parallel and fan beams, and uneven,
/// limited or repeated angles.
Vector filtered_back_projection(const ScanGeometry& geometry, const Grid& grid,
                                const Vector& sinogram, Filter filter = Filter::ramp);

/// Finds where the axis of rotation falls on the detector, in rays from 0. Give it all the views.
/// Throws InputError if the data do not show it.
double find_center(const ScanGeometry& geometry, const Vector& sinogram);

/// A whole way from data to an image.
enum class Method {
  automatic,  ///< Superiorization with automatic_steering().
  paper,      ///< Superiorization with make_steering().
  asd_pocs,   ///< See AsdPocsOptions.
  exact,      ///< See ExactOptions.
  map,        ///< See MapOptions.
  fbp         ///< Filtered back-projection, which needs a scan on a grid of pixels.
};
/// Names for the algorithms of algorithms.hpp. `blocks` is the paper's R, and `cg` is conjugate
/// gradients.
enum class AlgorithmKind { blocks, art, sirt, sart, strings, em, osem, cg, drop, landweber };
/// Names for the criteria. The first six are those of criteria.hpp.
enum class CriterionKind {
  tv,
  anisotropic_tv,
  huber_tv,
  entropy,
  haar,
  squared_norm,
  none,      ///< The basic algorithm runs alone.
  texture,   ///< TV, with terms that keep texture and smooth along edges. It suits real objects.
  automatic  ///< The functions that correct artifacts choose `texture` or `tv`. Others take `tv`.
};
/// Names for the proximity functions of algorithms.hpp.
enum class ProximityKind { residual, kullback_leibler };

/// The ε of the paper's main run.
inline constexpr double paper_epsilon = 0.33;

/// A method with its parts. The defaults need no tuning. Options that the method does not use are
/// ignored.
struct MethodOptions {
  Method method = Method::automatic;
  /// The bound on the proximity. By default it is paper_epsilon for the paper's method, and else
  /// what choose_epsilon() says.
  std::optional<double> epsilon{};
  /// The most passes through the data.
  int max_iterations = Stopping{}.max_iterations;

  /// The basic algorithm. By default it is R for the paper's method, and else ART.
  std::optional<AlgorithmKind> algorithm{};
  AlgorithmOptions basic{};
  ProximityKind proximity = ProximityKind::residual;

  CriterionKind criterion = CriterionKind::tv;
  /// Steer along TV's subgradient; see TotalVariation::Direction.
  bool subgradient = false;
  /// The δ of HuberVariation. By default it is a hundredth of a typical pixel.
  std::optional<double> huber_delta{};
  /// The weights of SquaredNorm.
  Vector weights{};

  /// The paper's steering. Its epsilon and max_iterations give way to those above.
  SuperiorizeOptions steps{};
  AsdPocsOptions asd_pocs{};
  ExactOptions exact{};
  MapOptions map{};
  Filter filter = Filter::ramp;

  /// Gives `algorithm`, or its default.
  [[nodiscard]] AlgorithmKind chosen_algorithm() const;
  /// Says whether the method will choose ε from the data.
  [[nodiscard]] bool chooses_epsilon() const;
  /// Throws InputError for a value that is out of range, or for parts that make no sense together.
  void validate() const;
};

/// Makes the basic algorithm that the options name. The operator must outlive it.
std::unique_ptr<LinearAlgorithm> make_algorithm(const LinearOperator& system, const Vector& data,
                                                const MethodOptions& options);
SUPTOMO_KEEPS_A_REFERENCE inline std::unique_ptr<LinearAlgorithm> make_algorithm(
    const LinearOperator&& system, const Vector& data, const MethodOptions& options) {
  return make_algorithm(system, data, options);
}
/// Makes the criterion that the options name, or gives null for none. The system and the data only
/// set the scale of a default δ, and that of the texture criterion.
std::unique_ptr<Criterion> make_criterion(const LinearOperator& system, const Vector& data,
                                          Shape shape, const MethodOptions& options);

/// Solves A x ≈ data by the chosen method. `shape` lays the unknowns out as an image; the projector
/// of a volume gets criteria in three dimensions whatever it is. Throws InputError for bad data or
/// options. A run that misses ε does not throw: see its summary.
Result solve(const LinearOperator& system, const Vector& data, Shape shape,
             const MethodOptions& options = {}, const Monitor& monitor = {});

/// Calls solve() with the projector's grid as the shape.
Result reconstruct(const Projector& projector, const Vector& sinogram,
                   const MethodOptions& options = {}, const Monitor& monitor = {});

}  // namespace suptomo
