#pragma once

// The parts that fit an image and a scan's artifacts together, on the one superiorization loop.

#include "tomography/fit/kernels.hpp"
#include "tomography/fit/options.hpp"

namespace suptomo {

/// The feasibility-seeking algorithm, whose unknowns are the image and the artifacts. It is also
/// the proximity function, the weighted residual, since it computes that anyway.
class WeightedArt final : public Algorithm, public Proximity {
 public:
  /// The stack must outlive this. Of the options it takes the order and the box.
  WeightedArt(const WeightedStack& stack, const VolumeGrid& grid, Corrections in_use,
              const AlgorithmOptions& options, double step_factor);

  /// Gives the image that set_start() was last given, and at first the blank one.
  [[nodiscard]] Vector start() const override;
  void set_start(Vector image) { start_ = std::move(image); }
  /// Makes an ART sweep over the corrected data. If the pass measures, it then fits the artifacts.
  void apply(Vector& x) override;
  /// Gives the proximity of the last iterate that was measured.
  double value(const Vector& /*x*/) override { return artifacts.measures().proximity; }
  void keep_state(const Archive& archive) override;

  /// Sets the step η of the next pass as a fraction of the first, and whether that pass measures.
  void prepare_pass(double step_fraction, bool measures);
  /// Looks at an iterate's residual. If `refits`, the artifacts are fitted to it, once that is
  /// worth doing.
  void measure(const Vector& x, bool refits);
  [[nodiscard]] bool last_pass_measured() const { return measured_pass_ == passes_; }
  [[nodiscard]] double step() const { return step_; }
  /// Gives the deviation of what noise adds to a pixel's gradient, in the unit of μ.
  [[nodiscard]] double gradient_noise() const { return gradient_noise_; }

  const std::unique_ptr<FitKernels> kernels;
  ArtifactModel artifacts;

 private:
  std::vector<int> order_;
  float lower_;
  float upper_;
  double first_floor_ = 0;
  double first_step_ = 0;
  double step_ = 0;
  double gradient_noise_ = 0;
  bool measures_next_ = true;
  std::int64_t passes_ = 0;
  std::int64_t measured_pass_ = 0;
  Vector start_;
};

/// Steers toward the least ½ proximity² + μ φ, by momentum and a proximal step of the weight η μ.
class PenaltySteering final : public Steering {
 public:
  /// Both must outlive this. If `mirrored_side` is not 0, the unknowns are an image of that side,
  /// and the criterion is shown its mirror image in every second pass.
  PenaltySteering(const WeightedArt& algorithm, const Criterion& criterion, int mirrored_side);

  void perturb(Vector& x) override;
  [[nodiscard]] bool needs_proximity() const override { return true; }
  /// It has no end of its own, so the loop makes as many passes as it is allowed.
  Verdict review(const Iteration& /*iteration*/) override { return Verdict::go_on; }
  [[nodiscard]] bool is_saturated() const { return map_->is_saturated(); }
  void keep_state(const Archive& archive) override;

  /// The criterion's weight μ.
  double weight = 0;

 private:
  const WeightedArt& algorithm_;
  int mirrored_side_;
  std::unique_ptr<ProximalMap> map_;
  std::unique_ptr<ProximalMap> mirrored_map_;
  std::int64_t passes_ = 0;
  Vector previous_;
};

}  // namespace suptomo
