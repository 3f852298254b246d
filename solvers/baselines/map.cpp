// The maximum a posteriori method: min ½ ‖A x − b‖² + w TV(x) over x ≥ 0. With L the largest
// eigenvalue of AᵀA, each iteration is
//
//     u = the proximal map of (w / L) TV at x + Aᵀ (b − A x) / L
//     x = max(0, (1 − α) x_previous + (α − β) x + β u),  or x = u if that raises the objective
//
// α and β follow from a guess at the condition of AᵀA. If no w is given, it is lowered each time
// the objective settles, until Res ≤ ε.
//
// Sources: Bioucas-Dias and Figueiredo (2007) for this two-step iteration, TwIST; Goldstein and
// Osher (2009) for split Bregman, which computes the proximal map.

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/baselines/baselines.hpp"
#include "solvers/criteria/field_kernels.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

/// Goldstein and Osher's denoising, from where the last call ended: min ½ ‖u − f‖² + weight TV(u)
/// over u ≥ 0. The split d ≈ D u has the penalty ρ. With the Bregman variable scaled to
/// p = ρ b / weight, shrinking d and updating b is a projection of p, and d need not be stored.
class SplitBregman final : public Stateful {
 public:
  SplitBregman(Shape shape, int steps)
      : steps_(steps),
        field_(shape),
        denoised_(Vector::Zero(shape.size())),
        pulled_(denoised_),
        next_pulled_(denoised_) {}

  const Vector& denoise(const Vector& noisy, double weight) {
    constexpr float penalty = 0.5;
    const float damping = 1 / (1 + 8 * penalty);
    const DualStep shrinkage{.step = static_cast<float>(penalty / weight)};
    const auto factor = static_cast<float>(-weight);
    const Index columns = field_.shape.columns;
    for_row_shares(field_.shape, [&](Range rows, const auto& wait) {
      const Range own{rows.begin * columns, rows.end * columns};
      Vector* pulled = &pulled_;  // f − weight Dᵀ p
      Vector* next = &next_pulled_;
      kernels_.add_adjoint(noisy.data(), factor, field_, rows, pulled->data());
      for (int step = 0; step < steps_; ++step) {
        wait();
        kernels_.dual_step(denoised_.data(), shrinkage, rows, field_);
        wait();
        kernels_.add_adjoint(noisy.data(), factor, field_, rows, next->data());
        // One damped Jacobi sweep on (1 + ρ DᵀD) u = f + ρ Dᵀ (d − b).
        auto u = own.of(denoised_);
        u = (u + damping * (2 * own.of(*next) - own.of(*pulled) - u)).max(0.0F);
        std::swap(pulled, next);
      }
    });
    return denoised_;
  }

  /// The Jacobi sweeps are short, so they start from the iterate.
  void start_from(const Vector& x) { copy(x, denoised_); }

  void keep_state(const Archive& archive) override {
    archive.keep("map.across", field_.across);
    archive.keep("map.down", field_.down);
  }

 private:
  FieldKernels kernels_ = field_kernels();
  int steps_;
  Field field_;
  Vector denoised_;
  Vector pulled_;
  Vector next_pulled_;
};

class Twist final : public SelfContained {
 public:
  Twist(const Task& task, const MapOptions& options)
      : task_(task),
        options_(options),
        variation_(task.shape),
        bregman_(task.shape, options.bregman_steps),
        eigenvalue_(largest_eigenvalue(task.system)),
        weight_(options.weight.value_or(0.01 * eigenvalue_ *
                                        task.system.typical_solution_value(task.data))),
        previous_(start()),
        residual_(task.data - task.system.forward(previous_)) {}

  [[nodiscard]] Vector start() const override { return task_.nonnegative_start(); }
  double value(const Vector& /*x*/) override { return norm(residual_); }

  void apply(Vector& x) override {
    const double before = objective();
    task_.system.back_views(task_.system.all_views(), residual_, noisy_);
    const auto step = static_cast<float>(1 / eigenvalue_);
    for_chunks(x.size(),
               [&](Range chunk) { chunk.of(noisy_) = chunk.of(x) + step * chunk.of(noisy_); });
    bregman_.start_from(x);
    const Vector& shrunk = bregman_.denoise(noisy_, weight_ / eigenvalue_);

    // x' = (1 − α) x_previous + (α − β) x + β shrunk
    const double root = std::sqrt(options_.conditioning);
    const auto alpha = static_cast<float>(1 + std::pow((1 - root) / (1 + root), 2));
    const auto beta = static_cast<float>(2 * alpha / (1 + options_.conditioning));
    for_chunks(x.size(), [&](Range chunk) {
      const auto here = chunk.of(x);
      auto next = chunk.of(previous_);
      next = (here + (alpha - 1) * (here - next) + beta * (chunk.of(shrunk) - here)).max(0.0F);
    });
    x.swap(previous_);
    measure(x);
    if (objective() > before) {  // Monotone TwIST falls back on the plain step.
      copy(shrunk, x);
      measure(x);
    }
  }

  Verdict review(const Iteration& iteration) override {
    constexpr int interval = 10;
    if (iteration.number % interval == 0) {
      const double tolerance = options_.weight ? options_.tolerance : std::sqrt(options_.tolerance);
      if (iteration.number > 0 && earlier_objective_ - objective() <= tolerance * objective()) {
        if (options_.weight) {
          return Verdict::converged;
        }
        const double shortfall = task_.stopping.epsilon / iteration.proximity.value_or(1);
        weight_ = std::max(weight_ * std::clamp(shortfall, 0.5, 0.9), 1e-20 * eigenvalue_);
      }
      earlier_objective_ = objective();
    }
    if (options_.weight) {
      return Verdict::unfinished;
    }
    return stall_.stalled(iteration.number, iteration.proximity.value_or(0)) ? Verdict::stalled
                                                                             : Verdict::may_stop;
  }

  void keep_state(const Archive& archive) override {
    archive.keep("map.weight", weight_);
    archive.keep("map.previous", previous_);
    archive.keep("map.residual", residual_);
    archive.keep("map.variation", iterate_variation_);
    archive.keep("map.earlier_objective", earlier_objective_);
    bregman_.keep_state(archive);
    stall_.keep_state(archive);
  }

 private:
  void measure(const Vector& x) {
    project(task_.system, x, residual_);
    residual_ = task_.data - residual_;
    iterate_variation_ = variation_.value(x);
  }

  [[nodiscard]] double objective() const {
    return dot(residual_, residual_) / 2 + weight_ * iterate_variation_;
  }

  const Task& task_;
  MapOptions options_;
  TotalVariation variation_;
  SplitBregman bregman_;
  double eigenvalue_;
  double weight_;
  Vector previous_;
  Vector residual_;
  Vector noisy_;
  double iterate_variation_ = 0;
  double earlier_objective_ = 0;
  StallWatch stall_{500};
};

}  // namespace

void MapOptions::validate() const {
  require_within("weight", weight.value_or(1), 1e-20, 1e20);
  require_within("bregman-steps", bregman_steps, 1, 1e6);
  require_between("conditioning", conditioning, 0, 1);
  require_between("tolerance", tolerance, 0, 1);
}

Result run_map(const Task& task, const MapOptions& options) {
  return Twist(task, options).run(task);
}

}  // namespace suptomo
