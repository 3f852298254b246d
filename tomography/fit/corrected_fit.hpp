#pragma once

// The parts that fit an image and a scan's flaws together, on the one superiorization loop.

#include "tomography/fit/artifact_model.hpp"
#include "tomography/fit/detector_blur.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// The basic algorithm, whose unknowns are the image and the flaws. It is also the proximity
/// function, the weighted residual √(Σ w (b − d − r − A K x)²), since it computes that anyway.
class WeightedArt final : public Algorithm, public Proximity {
 public:
  /// The projector and the model must outlive this. Of the options it takes the order and the box.
  WeightedArt(const Projector& projector, ArtifactModel& flaws, const AlgorithmOptions& options);

  /// Gives the image that set_start() was last given, and at first the blank one.
  [[nodiscard]] Vector start() const override { return start_; }
  void set_start(Vector image) { start_ = std::move(image); }
  /// Makes an ART sweep over the corrected data, and then fits the flaws anew.
  void apply(Vector& x) override;
  /// Gives the proximity of the last iterate.
  double value(const Vector& /*x*/) override { return proximity_; }
  void keep_state(const Archive& archive) override;

  /// Says whether K is the DetectorBlur. At first it is not, and the rays are lines.
  void use_blur(bool blurs) { blurs_ = blurs; }
  /// Sets the step η as a fraction of its first value.
  void set_step(double fraction) { step_ = fraction * first_step_; }
  [[nodiscard]] double step() const { return step_; }
  /// Gives the deviation of what noise adds to a pixel's gradient, in the unit of μ.
  [[nodiscard]] double gradient_noise() const;
  /// Gives the pixels along a side of the image.
  [[nodiscard]] int side() const { return projector_.grid().size; }
  /// Lets this many passes go by before the next one that fits the flaws and measures the
  /// proximity.
  void skip_measuring(int passes) { unmeasured_ = passes; }
  /// Gives b − d − r − A K x of the last iterate that was measured.
  [[nodiscard]] const Vector& residual() const { return residual_; }

 private:
  void sweep(Vector& x);
  const Vector& as_detected(const Vector& x);

  const Projector& projector_;
  DetectorBlur blur_;
  bool blurs_ = false;
  ArtifactModel& flaws_;
  std::vector<int> order_;
  float lower_;
  float upper_;
  Vector squared_norms_;
  double first_floor_;
  double first_step_ = 0;
  double step_ = 0;
  double passes_ = 0;
  int unmeasured_ = 0;
  double proximity_;
  Vector start_;
  Vector gains_;
  Vector residual_;
  Vector blurred_;
  Vector change_;
};

/// Steers toward the least ½ proximity² + μ φ, by momentum and a proximal step of the weight η μ.
class PenaltySteering final : public Steering {
 public:
  /// Both must outlive this. `mirrors` says that the criterion may be shown the mirror image.
  PenaltySteering(WeightedArt& algorithm, const Criterion& criterion, bool mirrors);

  void perturb(Vector& x) override;
  [[nodiscard]] bool needs_proximity() const override { return true; }
  /// It has no end of its own, so the loop makes as many passes as it is allowed.
  Verdict review(const Iteration& /*iteration*/) override { return Verdict::go_on; }
  void keep_state(const Archive& archive) override;
  void set_weight(double weight) { weight_ = weight; }
  [[nodiscard]] double weight() const { return weight_; }

 private:
  WeightedArt& algorithm_;
  int side_;
  bool mirrors_;
  std::unique_ptr<ProximalMap> map_;
  std::unique_ptr<ProximalMap> mirrored_map_;
  double weight_ = 0;  ///< μ
  double passes_ = 0;
  Vector previous_;
};

/// Is told what is being done before the last fit, and how many passes that has taken.
using OnPass = std::function<void(std::string_view task, int pass)>;

/// All the parts of one slice's fit, and the image so far. It keeps references to the readings.
class SliceFit {
 public:
  /// The options give the criterion, the order of the views and the box.
  SliceFit(const ScanGeometry& geometry, const Grid& grid, const Measurements& readings,
           Corrections in_use, const Recipe& options);

  /// Gives a μ that is far too large: it leaves little but the object's outline.
  [[nodiscard]] double first_weight() const { return first_weight_; }
  /// Goes on for some passes with this μ.
  void advance(double weight, int passes, const std::function<void(int)>& on_pass);

  const PixelProjector projector;
  ArtifactModel flaws;
  WeightedArt algorithm;
  const std::unique_ptr<Criterion> criterion;
  PenaltySteering steering;

 private:
  double first_weight_;
  int passes_ = 0;
};

}  // namespace suptomo
