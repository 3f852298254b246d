// The exact method: min TV(x) subject to ‖A x − b‖ ≤ ε and x ≥ 0. Let D take an image to its
// differences, so that TV(x) = max ⟨p, D x⟩ over the fields p with |p| ≤ 1 at each pixel. With a
// second dual variable y for the data, and x̄ = 2 x − x_previous, each iteration is
//
//     y = the proximal map of σ_A ε ‖·‖ at y + σ_A F (A x̄ − b)
//     p = p + σ_D D x̄, projected on |p| ≤ 1
//     x = max(0, x − τ (Dᵀ p + Aᵀ y))
//
// F is the operator's preconditioner. The dual variables also certify a lower bound on TV, which
// says when to stop.
//
// Source: A. Chambolle and T. Pock, "A first-order primal-dual algorithm for convex problems with
// applications to imaging", Journal of Mathematical Imaging and Vision 40 (2011).

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/baselines/baselines.hpp"
#include "solvers/baselines/data_dual.hpp"
#include "solvers/criteria/field_kernels.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

/// The primal step τ, in typical pixels. A shorter step finds the minimum sooner, and a longer one
/// its certificate.
constexpr double relative_step = 0.025;
/// The two dual steps share the budget τ (σ_D ‖D‖² + σ_A ‖Aᵀ F A‖) ≤ 1. This is the share of σ_D.
constexpr double field_share = 0.75;
/// The certificate averages over about the last eighth of the run.
constexpr double forgetting = 8;

class PrimalDual final : public SelfContained {
 public:
  PrimalDual(const Task& task, const ExactOptions& options)
      : task_(task),
        gap_(options.gap),
        scale_(task.system.typical_solution_value(task.data)),
        data_dual_(task.system),
        eigenvalue_(
            largest_eigenvalue(task.system, [&](Vector& data) { data_dual_.filter(data); })),
        field_(task.shape),
        extrapolated_(start()),
        misfit_(task.system.forward(extrapolated_) - task.data),
        extrapolated_misfit_(misfit_) {}

  [[nodiscard]] Vector start() const override { return task_.nonnegative_start(); }
  double value(const Vector& /*x*/) override { return norm(misfit_); }

  void apply(Vector& x) override {
    const double primal_step = relative_step * scale_;
    // The iterates approach the constraint from either side, so they aim a little inside it.
    data_dual_.ascend(extrapolated_misfit_, (1 - field_share) / (primal_step * eigenvalue_),
                      task_.stopping.epsilon * (1 - gap_ / 2));
    data_dual_.value(dual_);
    task_.system.back_views(task_.system.all_views(), dual_, gradient_);
    const DualStep field_step{.step = static_cast<float>(field_share / (8 * primal_step))};
    for_row_shares(task_.shape, [&](Range rows, const auto& wait) {
      kernels_.dual_step(extrapolated_.data(), field_step, rows, field_);
      wait();
      kernels_.add_adjoint(gradient_.data(), 1, field_, rows, gradient_.data());
    });
    for_chunks(x.size(), [&](Range chunk) {
      chunk.of(extrapolated_) = chunk.of(x);
      chunk.of(x) = (chunk.of(x) - static_cast<float>(primal_step) * chunk.of(gradient_)).max(0.0F);
      chunk.of(extrapolated_) = 2 * chunk.of(x) - chunk.of(extrapolated_);
    });
    // The extrapolated misfit is 2 × the new one − the old one.
    extrapolated_misfit_.swap(misfit_);
    project(task_.system, x, misfit_);
    misfit_ -= task_.data;
    extrapolated_misfit_ = 2 * misfit_ - extrapolated_misfit_;
    certify(x, dual_);
    ++passes_;
  }

  Verdict review(const Iteration& iteration) override {
    if (iteration.proximity > task_.stopping.epsilon) {
      const bool far = iteration.proximity > 1.02 * task_.stopping.epsilon;
      return stall_.stalled(iteration.number, iteration.proximity.value_or(0)) && far
                 ? Verdict::stalled
                 : Verdict::unfinished;
    }
    // An image that is all but flat has no TV to take a fraction of.
    const double variation = TotalVariation(task_.shape).value(iteration.image);
    const bool close = variation - lower_bound_ <= gap_ * std::max(variation, 0.01 * scale_);
    return close ? Verdict::converged : Verdict::unfinished;
  }

  void keep_state(const Archive& archive) override {
    archive.keep("exact.across", field_.across);
    archive.keep("exact.down", field_.down);
    archive.keep("exact.extrapolated", extrapolated_);
    archive.keep("exact.misfit", misfit_);
    archive.keep("exact.extrapolated_misfit", extrapolated_misfit_);
    archive.keep("exact.mean_gradient", mean_gradient_);
    archive.keep("exact.mean_support", mean_support_);
    archive.keep("exact.passes", passes_);
    archive.keep("exact.lower_bound", lower_bound_);
    archive.keep("exact.pixel_bound", pixel_bound_);
    data_dual_.keep_state(archive);
    stall_.keep_state(archive);
  }

  void report(Summary& summary) const {
    summary.lower_bound = lower_bound_;
    summary.pixel_bound = pixel_bound_;
  }

 private:
  /// Renews the lower bound. Take |p| ≤ 1, any y, and g = Dᵀ p + Aᵀ y. Then every compatible x with
  /// pixels from 0 to U has
  ///
  ///     TV(x) ≥ ⟨p, D x⟩ = ⟨g, x⟩ − ⟨y, A x⟩ ≥ U Σ min(g, 0) − ⟨y, b⟩ − ε ‖y‖.
  void certify(const Vector& x, const Vector& dual) {
    // A mean of dual points is one too, and their oscillation cancels in it.
    const auto share = static_cast<float>(std::min(1.0, forgetting / (passes_ + 1)));
    mean_support_ +=
        share * (dot(dual, task_.data) + task_.stopping.epsilon * norm(dual) - mean_support_);
    const double negative = sum_chunks(x.size(), [&](Range chunk) {
      chunk.of(mean_gradient_) += share * (chunk.of(gradient_) - chunk.of(mean_gradient_));
      return chunk.of(mean_gradient_).min(0.0F).sum();
    });
    pixel_bound_ = 2.0 * x.maxCoeff();
    lower_bound_ = std::max(0.0, pixel_bound_ * negative - mean_support_);
  }

  const Task& task_;
  double gap_;
  double scale_;
  FieldKernels kernels_ = field_kernels();
  DataDual data_dual_;
  double eigenvalue_;
  Field field_;
  Vector extrapolated_;
  Vector misfit_;  ///< A x − b
  Vector extrapolated_misfit_;
  Vector dual_;      ///< y
  Vector gradient_;  ///< Dᵀ p + Aᵀ y
  Vector mean_gradient_ = Vector::Zero(task_.shape.size());
  /// The mean of ⟨y, b⟩ + ε ‖y‖, which by convexity is at least its value at the mean y.
  double mean_support_ = 0;
  double passes_ = 0;
  double lower_bound_ = 0;
  double pixel_bound_ = 0;
  StallWatch stall_{1000};
};

}  // namespace

void ExactOptions::validate() const { require_between("gap", gap, 0, 1); }

Result run_exact(const Task& task, const ExactOptions& options) {
  PrimalDual method(task, options);
  Result result = method.run(task);
  method.report(result.summary);
  return result;
}

}  // namespace suptomo
