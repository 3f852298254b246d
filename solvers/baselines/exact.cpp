// min TV(x) subject to ‖A x − b‖ ≤ ε and x ≥ 0, by Chambolle and Pock's primal-dual method.

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"
#include "solvers/baselines/baselines.hpp"
#include "solvers/baselines/data_dual.hpp"
#include "solvers/criteria/field_kernels.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

/// Of a typical pixel. A shorter step finds the minimum sooner, and a longer one its certificate.
constexpr double relative_step = 0.025;
/// The two dual steps share the budget τ (σ_D ‖D‖² + σ_A ‖Aᵀ F A‖) ≤ 1.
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
        misfit_(-task.data),
        extrapolated_misfit_(misfit_) {}

  [[nodiscard]] Vector start() const override { return Vector::Zero(task_.shape.size()); }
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
  /// For |p| ≤ 1, any y, and any compatible x with pixels from 0 to U, with g = Dᵀ p + Aᵀ y:
  /// TV(x) ≥ ⟨p, D x⟩ = ⟨g, x⟩ − ⟨y, A x⟩ ≥ U Σ min(g, 0) − ⟨y, b⟩ − ε ‖y‖.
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
  double mean_support_ = 0;  ///< at least ⟨y, b⟩ + ε ‖y‖, of the mean y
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
