#pragma once

#include "tomography/fit/constraints.hpp"
#include "tomography/fit/kernels.hpp"
#include "tomography/fit/options.hpp"
#include "tomography/fit/view_subsets.hpp"

namespace suptomo {

/// The feasibility-seeking algorithm, whose unknowns are the image and the artifacts. It is also
/// the proximity function, the weighted residual, since it computes that anyway.
class WeightedArt final : public Algorithm, public Proximity {
 public:
  /// Which views are measured after a pass.
  enum class Look {
    none,
    upcoming,  ///< Those of the next few passes, whose artifacts are then known in time.
    scoring,   ///< Always the same ones, so that held-out scores can be compared.
    all
  };

  /// The stack must outlive this. `projector` is that of the source's plane.
  WeightedArt(const WeightedStack& stack, const VolumeGrid& grid, const PixelProjector& projector,
              Corrections in_use, ViewOrder order, Constraints bounds, double step_factor);

  /// Gives the image that set_start() was last given, and at first the blank one.
  [[nodiscard]] Vector start() const override;
  void set_start(Vector image) { start_ = std::move(image); }
  /// Makes an ART sweep over the next subset. If the pass measures, it then fits the artifacts.
  void apply(Vector& x) override;
  /// Gives the proximity of the last iterate that was measured.
  double value(const Vector& /*x*/) override { return artifacts.measures().proximity; }
  void keep_state(const Archive& archive) override;

  /// Sets the step η of the next pass as a fraction of the first, and what that pass measures.
  void prepare_pass(double step_fraction, Look look);
  /// Looks at an iterate's residual. If `refits`, the artifacts are fitted to it, once that is
  /// worth doing.
  void measure(const Vector& x, Look look, bool refits);
  [[nodiscard]] bool last_pass_measured() const { return measured_pass_ == passes_; }
  [[nodiscard]] int subsets() const { return subsets_.count(); }
  [[nodiscard]] double bearable_momentum() const { return bearable_momentum_; }
  /// Gives the fraction of the first step up to which the subsets add little noise of their own.
  [[nodiscard]] double quiet_share() const { return quiet_share_; }
  [[nodiscard]] double step() const { return step_; }
  /// Gives the deviation of what noise adds to a pixel's gradient, in the unit of μ.
  [[nodiscard]] double gradient_noise() const { return gradient_noise_; }
  /// Back-projects the weighted residual, in the image's unit: each pixel gets the change that
  /// would fit the data best if no other pixel moved. One that a constraint holds back gets less.
  Vector residual_image(const Vector& x);
  /// Gives the deviation of what noise adds to that.
  [[nodiscard]] double pixel_noise() const { return gradient_noise_ / curvature_; }

  const std::unique_ptr<FitKernels> kernels;
  ArtifactModel artifacts;
  Constraints constraints;

 private:
  double share_that_sees_;
  ViewSubsets subsets_;
  double bearable_momentum_ = 0;
  double quiet_share_ = 1;
  double first_floor_ = 0;
  double first_step_ = 0;
  double step_ = 0;
  /// Σ w a² over the rays of a typical pixel.
  double curvature_ = 0;
  double gradient_noise_ = 0;
  Look next_look_ = Look::upcoming;
  std::int64_t passes_ = 0;
  std::int64_t measured_pass_ = 0;
  Vector start_;
};

}  // namespace suptomo
