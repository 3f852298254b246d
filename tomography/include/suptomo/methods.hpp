#pragma once

// Whole methods, as the program offers them.

#include <suptomo/solvers.hpp>

namespace suptomo {

struct EpsilonChoice {
  double epsilon = 0;
  double noise = 0;  ///< the estimated norm of the noise; 0 if the rows are not a scan's
  std::string reason;
};

/// The norm of the noise, or more if no image in the box fits the data that well.
EpsilonChoice choose_epsilon(const LinearOperator& system, const Vector& data,
                             const AlgorithmOptions& box = {});

enum class Filter { ramp, hann };

/// For parallel and fan beams, and for uneven, limited or repeated angles.
Vector filtered_back_projection(const ScanGeometry& geometry, const Grid& grid,
                                const Vector& sinogram, Filter filter = Filter::ramp);

/// Where the rotation axis falls on the detector, in rays from 0. Give it all the views.
double find_center(const ScanGeometry& geometry, const Vector& sinogram);

enum class Method { automatic, paper, asd_pocs, exact, map, fbp };
enum class AlgorithmKind { blocks, art, sirt, sart, strings, em, osem, cg };
enum class CriterionKind { tv, anisotropic_tv, huber_tv, entropy, haar, squared_norm, none };
enum class ProximityKind { residual, kullback_leibler };

/// The ε of the paper's main run.
inline constexpr double paper_epsilon = 0.33;

struct MethodOptions {
  Method method = Method::automatic;
  /// If not given: paper_epsilon for the paper's method, else what choose_epsilon() says.
  std::optional<double> epsilon{};
  int max_iterations = Stopping{}.max_iterations;

  /// If not given: R for the paper's method, else ART.
  std::optional<AlgorithmKind> algorithm{};
  AlgorithmOptions basic{};
  ProximityKind proximity = ProximityKind::residual;

  CriterionKind criterion = CriterionKind::tv;
  bool subgradient = false;
  /// If not given: a hundredth of a typical pixel.
  std::optional<double> huber_delta{};
  Vector weights{};  ///< of the squared norm

  /// The paper's steering. Its epsilon and max_iterations give way to those above.
  SuperiorizeOptions steps{};
  AsdPocsOptions asd_pocs{};
  ExactOptions exact{};
  MapOptions map{};
  Filter filter = Filter::ramp;

  [[nodiscard]] AlgorithmKind chosen_algorithm() const;
  /// Whether the method will call choose_epsilon().
  [[nodiscard]] bool chooses_epsilon() const;
  /// Also refuses parts that make no sense together.
  void validate() const;
};

std::unique_ptr<LinearAlgorithm> make_algorithm(const LinearOperator& system, const Vector& data,
                                                const MethodOptions& options);
SUPTOMO_KEEPS_A_REFERENCE inline std::unique_ptr<LinearAlgorithm> make_algorithm(
    const LinearOperator&& system, const Vector& data, const MethodOptions& options) {
  return make_algorithm(system, data, options);
}
/// Null for no criterion.
std::unique_ptr<Criterion> make_criterion(const LinearOperator& system, const Vector& data,
                                          Shape shape, const MethodOptions& options);

/// `shape` lays the columns of the system out as an image.
Result solve(const LinearOperator& system, const Vector& data, Shape shape,
             const MethodOptions& options = {}, const Monitor& monitor = {});

Result reconstruct(const Projector& projector, const Vector& sinogram,
                   const MethodOptions& options = {}, const Monitor& monitor = {});

}  // namespace suptomo
