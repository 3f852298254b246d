#pragma once

// What a real scan holds besides the object. Its line integrals are modelled as
//
//     b = A x + d(view) + r(detector) + noise,
//
// where d is the drift of the beam and r makes the rings. Each ray has a weight w, which is low for
// a ray with few photons, nearly 0 for an outlier, and 0 for a dead reading.

#include <suptomo/geometry.hpp>
#include <suptomo/superiorize.hpp>

#include "tomography/sinogram/measurements.hpp"

namespace suptomo {

/// Which parts of the model are in use.
struct Corrections {
  bool rings = false;
  bool drift = false;
  bool outliers = false;
  bool weights = false;
  /// The object reaches beyond the detector, so the outermost rays are not air.
  bool truncation = false;
  /// The detectors' offsets may be of any width. They then swallow whatever is round about the
  /// axis, so this only serves to test the flat field.
  bool flat = false;

  bool operator==(const Corrections&) const = default;
};

/// The offsets and the weights of one slice, which are fitted to what the image leaves unexplained.
class ArtifactModel final : public Stateful {
 public:
  /// The geometry and the readings must outlive this.
  ArtifactModel(const ScanGeometry& geometry, const Measurements& readings, Corrections in_use);

  /// Gives these rays the weight 0 in place of any that were left out before.
  void leave_out(const std::vector<Index>& rays);
  /// Goes on with other parts in use. A part that is dropped is reset.
  void use(Corrections in_use);
  /// Sets residual = b − d − r − projection, in place.
  void to_residual(Vector& projection) const;
  /// Fits the outliers, d and r anew, one after another, and updates the residual to match.
  void refit(Vector& residual);

  /// Gives b − d − r.
  [[nodiscard]] const Vector& corrected() const { return corrected_; }
  [[nodiscard]] const Vector& weights() const { return weights_; }
  /// Gives the weights that the counts alone would give.
  [[nodiscard]] const Vector& count_weights() const { return count_weights_; }
  /// Gives the deviation of the noise of a ray whose weight is 1.
  [[nodiscard]] double noise() const { return noise_; }
  [[nodiscard]] const Vector& drift() const { return drift_; }
  [[nodiscard]] const Vector& rings() const { return rings_; }
  /// Lists the detectors that are left out as a whole, along with the outliers.
  [[nodiscard]] const std::vector<Index>& erratic() const { return erratic_; }
  /// Counts the rays that have lost most of their weight as outliers.
  [[nodiscard]] Index outliers() const;

  /// These two say how many times larger the offsets are than noise alone would make them.
  /// The rings are judged even if they are not in use.
  [[nodiscard]] double drift_evidence() const;
  [[nodiscard]] double ring_evidence(const Vector& residual) const;

  void keep_state(const Archive& archive) override;

 private:
  void find_outliers(const Vector& residual);
  /// Gives each detector's weighted mean of the residual, and the sum of its weights.
  [[nodiscard]] std::pair<Vector, Vector> detector_means(const Vector& residual) const;
  void apply_offsets();

  const ScanGeometry& geometry_;
  const Vector& sinogram_;
  Corrections in_use_;
  Vector count_weights_;
  std::vector<Index> erratic_;
  std::vector<Index> left_out_;
  double noise_;
  Vector weights_;
  Vector drift_;
  Vector rings_;
  Vector corrected_;
};

}  // namespace suptomo
