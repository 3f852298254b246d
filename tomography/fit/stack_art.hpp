#pragma once

#include <suptomo/algorithms.hpp>
#include <suptomo/volume_projector.hpp>

#include "projector/column_passes.hpp"
#include "tomography/preprocess/weighted_stack.hpp"

namespace suptomo {

/// What a pass has measured. Errors are weighted, and in the unit of WeightedStack::noise.
struct PassMeasures {
  /// Cauchy's loss over the scored rays, and about the deviation of their errors.
  double held_out_loss = 0;
  double held_out_error = 0;
  /// These two are those of ArtifactModel.
  double drift_evidence = 0;
  double ring_evidence = 0;
};

/// Does for a volume what WeightedArt and ArtifactModel do for a slice. It works on one detector
/// column at a time, so that it needs no residual and no gains of the stack's size.
class StackArt final : public Algorithm, public Proximity {
 public:
  /// The stack must outlive this. Of the options it takes the order and the box.
  StackArt(const WeightedStack& stack, const VolumeGrid& grid, Corrections in_use,
           const AlgorithmOptions& options);

  [[nodiscard]] Vector start() const override;
  /// Makes an ART sweep over the corrected data, and then fits the offsets anew.
  void apply(Vector& x) override;
  /// Gives the weighted residual of the last iterate that was measured.
  double value(const Vector& /*x*/) override { return proximity_; }
  void keep_state(const Archive& archive) override;

  /// Computes the weighted residual and measures(). If `refits`, it then fits the offsets anew.
  double measure(const Vector& x, bool refits);
  /// Sets the step η as a fraction of its first value.
  void set_step(double fraction) { step_ = fraction * first_step_; }
  [[nodiscard]] double step() const { return step_; }
  /// Gives the deviation of what noise adds to a voxel's gradient, in the unit of μ.
  [[nodiscard]] double gradient_noise() const { return gradient_noise_; }
  /// Says whether the next pass is to leave out the columns of HeldOutRays, and whether it is to
  /// measure.
  void prepare_pass(bool holds_out, bool measures);
  /// Goes on with or without these offsets. Those that are dropped are reset.
  void use_offsets(bool rings, bool drift);

  [[nodiscard]] const VolumeProjector& system() const { return system_; }
  [[nodiscard]] const PassMeasures& measures() const { return measures_; }
  [[nodiscard]] bool fits_rings() const { return fits_rings_ != 0; }
  [[nodiscard]] bool fits_drift() const { return fits_drift_ != 0; }
  [[nodiscard]] const Vector& rings() const { return rings_; }
  [[nodiscard]] const Vector& drift() const { return drift_; }

 private:
  enum class Role : std::uint8_t { fitted, held_out, scored };

  [[nodiscard]] Role role_of(const ColumnRays& rays) const;
  /// Turns the projection into the residual b − d − r − A x.
  void to_residual(ColumnRays& rays) const;
  void refit_drift(const Eigen::ArrayXXd& sums, const Eigen::ArrayXXd& totals);
  void refit_rings(const Eigen::ArrayXXf& sums, const Eigen::ArrayXXf& totals);

  const WeightedStack& stack_;
  VolumeProjector system_;
  std::vector<int> order_;
  /// One for each detector column of each view.
  std::vector<Role> roles_;
  float lower_;
  float upper_;
  double first_floor_ = 0;
  double first_step_ = 0;
  double step_ = 0;
  double gradient_noise_ = 0;
  bool holds_out_ = false;
  bool measures_next_ = true;
  std::int64_t fits_rings_;
  std::int64_t fits_drift_;
  double passes_ = 0;
  double proximity_ = 0;
  PassMeasures measures_;
  Vector drift_;
  /// One offset for each detector pixel, laid out as a packed view.
  Vector rings_;
};

}  // namespace suptomo
