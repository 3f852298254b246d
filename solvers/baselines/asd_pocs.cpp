// ASD-POCS, which looks for a low TV subject to Res ≤ ε and x ≥ 0. From λ = 1, each iteration is
//
//     x = Q ART_λ(y)                  the iterate; dp = ‖x − y‖
//     y = x after n steps of length α against TV's normalized subgradient; dg = ‖y − x‖
//     if dg > r dp and Res(x) > ε, α shrinks
//     λ shrinks
//
// The first α is a fraction of the first dp. AsdPocsOptions has the constants and the stop.
//
// Source: E. Y. Sidky and X. Pan, "Image reconstruction in circular cone-beam computed tomography
// by constrained, total-variation minimization", Physics in Medicine and Biology 53 (2008).

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/baselines/baselines.hpp"
#include "solvers/criteria/variation_descent.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

/// ASD-POCS is ART with a steering of its own: steps of an adaptive length, with no test.
class AdaptiveSteepestDescent final : public Steering {
 public:
  AdaptiveSteepestDescent(Art& art, const Task& task, const AsdPocsOptions& options,
                          const Criterion* criterion)
      : art_(art),
        criterion_(criterion),
        shape_(task.shape),
        options_(options),
        epsilon_(task.stopping.epsilon),
        relaxation_(art.relaxation()),
        descended_(art.start()) {}

  [[nodiscard]] bool needs_proximity() const override { return true; }

  /// The stop looks at the descent from this iterate, so that is taken here.
  Verdict review(const Iteration& iteration) override {
    if (iteration.number == 0) {
      return verdict_on_start(iteration.image);
    }
    data_change_ = iteration.image - descended_;
    const double data_length = norm(data_change_);  // dp
    if (iteration.number == 1) {
      step_ = options_.step_ratio * data_length;
    }
    copy(iteration.image, descended_);
    descend();
    tv_change_ = descended_ - iteration.image;
    const double tv_length = norm(tv_change_);  // dg
    if (tv_length > options_.max_ratio * data_length && iteration.proximity > epsilon_) {
      step_ *= options_.step_shrink;
    }
    relaxation_ *= options_.relaxation_decay;

    // With so small a relaxation, ART can no longer move the image.
    constexpr double spent_relaxation = 1e-6;
    if (relaxation_ < spent_relaxation && iteration.proximity > epsilon_) {
      return Verdict::stalled;
    }
    const bool opposed =
        dot(data_change_, tv_change_) < options_.stop_cosine * data_length * tv_length;
    if (opposed || relaxation_ < options_.stop_relaxation) {
      return Verdict::may_stop;
    }
    // With both of its own rules switched off, the iteration limit is the end that was asked for.
    const bool has_own_stop = options_.stop_relaxation > 0 || options_.stop_cosine > -1;
    return has_own_stop ? Verdict::unfinished : Verdict::go_on;
  }

  void perturb(Vector& x) override {
    copy(descended_, x);
    art_.set_relaxation(relaxation_);
  }

  void keep_state(const Archive& archive) override {
    archive.keep("asd.step", step_);
    archive.keep("asd.relaxation", relaxation_);
    archive.keep("asd.descended", descended_);
  }

 private:
  void descend() {
    if (criterion_ == nullptr) {
      descend_untested({.shape = shape_, .subgradient = true}, options_.tv_steps, step_,
                       descended_);
      return;
    }
    Vector& gradient = tv_change_;
    gradient.resize(descended_.size());
    for (int done = 0; done < options_.tv_steps; ++done) {
      criterion_->gradient(descended_, gradient);
      if (const double length = norm(gradient); length > 0) {
        add_scaled(descended_, static_cast<float>(-step_ / length), gradient, descended_);
      }
    }
  }

  Art& art_;
  const Criterion* criterion_;
  Shape shape_;
  AsdPocsOptions options_;
  double epsilon_;
  double relaxation_;
  double step_ = 0;
  Vector descended_;  ///< The last iterate after its TV steps.
  Vector data_change_;
  Vector tv_change_;
};

}  // namespace

void AsdPocsOptions::validate() const {
  require_within("tv-steps", tv_steps, 1, 1e6);
  require_between("step-ratio", step_ratio, 0, 100);
  require_positive("max-ratio", max_ratio);
  require_between("step-shrink", step_shrink, 0, 1);
  require_within("relaxation-decay", relaxation_decay, 0.1, 1);
  require_within("stop-relaxation", stop_relaxation, 0, 2);
  require_within("stop-cosine", stop_cosine, -1, 1);
}

Result run_asd_pocs(const Task& task, const AlgorithmOptions& basic, const AsdPocsOptions& options,
                    Proximity& residual, const Criterion* criterion) {
  Art art(task.system, task.data, basic);
  art.set_start(task.start);
  AdaptiveSteepestDescent descent(art, task, options, criterion);
  return superiorize(art, descent, residual, task.stopping, task.monitor);
}

}  // namespace suptomo
