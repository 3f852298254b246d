#pragma once

// Whole methods, as the program offers them.

#include <suptomo/algorithms.hpp>
#include <suptomo/criteria.hpp>

namespace suptomo {

/// Superiorization with nothing to tune: momentum, then a proximal step whose weight is steered so
/// that the proximity arrives at ε. It also sets the algorithm's relaxation.
std::unique_ptr<Steering> automatic_steering(LinearAlgorithm& algorithm, const Criterion& criterion,
                                             double epsilon);

struct EpsilonChoice {
  double epsilon = 0;
  double noise = 0;  ///< the estimated norm of the noise; 0 if the rows are not a scan's
  std::string reason;
};

/// The norm of the noise, or more if no image in the box fits the data that well.
EpsilonChoice choose_epsilon(const LinearOperator& system, const Vector& data,
                             const AlgorithmOptions& box = {});

/// Sidky and Pan's adaptive steepest descent, alternating with ART.
struct AsdPocsOptions {
  int tv_steps = 20;
  double step_ratio = 0.2;  ///< the first TV step, as a fraction of ART's first change
  double max_ratio = 0.95;  ///< of the TV change to ART's, above which the step shrinks
  double step_shrink = 0.95;
  double relaxation_decay = 0.995;
  /// With Res ≤ ε, it stops once the relaxation, or the cosine between the two changes, is below:
  double stop_relaxation = 0.005;
  double stop_cosine = -0.99;

  void validate() const;
};

/// The least TV subject to Res ≤ ε and x ≥ 0, by a primal-dual method.
struct ExactOptions {
  /// It stops when Res ≤ ε and TV is within this fraction of its certified lower bound.
  double gap = 0.005;

  void validate() const;
};

/// The least ½ Res² + weight × TV over x ≥ 0, by TwIST with split Bregman as its substep.
struct MapOptions {
  /// If not given, it is lowered step by step until Res ≤ ε.
  std::optional<double> weight{};
  int bregman_steps = 10;
  /// TwIST's guess at the smallest eigenvalue of AᵀA, as a fraction of the largest.
  double conditioning = 1e-4;
  /// It has converged when ten iterations lower the objective by less than this fraction.
  double tolerance = 1e-5;

  void validate() const;
};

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
/// Null for no criterion.
std::unique_ptr<Criterion> make_criterion(const LinearOperator& system, const Vector& data,
                                          Shape shape, const MethodOptions& options);

/// `shape` lays the columns of the system out as an image.
Result solve(const LinearOperator& system, const Vector& data, Shape shape,
             const MethodOptions& options = {}, const Monitor& monitor = {});

Result reconstruct(const Projector& projector, const Vector& sinogram,
                   const MethodOptions& options = {}, const Monitor& monitor = {});

}  // namespace suptomo
