#pragma once

// Trials on a downsampled copy of a whole stack. They judge what no single cut shows: the source's
// row, a leaning axis, and the shifts of single views.

#include "projector/stacks/stack_projector.hpp"
#include "tomography/preprocess/shifted_views.hpp"

namespace suptomo {

/// Some of a scan's views, binned and blurred, so that coarse voxels can fit them well.
struct CoarseStack {
  CoarseStack(const RowSource& source, int bin, int most_views);

  /// A tilt series shows too little of its slab for a short fit to find the bulk. So this leaves
  /// only each view's high-pass, and lets the trials know that the object is flat.
  void take_for_slab();
  /// Gives the copy's geometry, if the scan had this one.
  [[nodiscard]] Acquisition geometry_for(const Acquisition& scan) const;

  /// The scan's rays and rows for each of the copy's.
  Eigen::Array2i bins;
  /// The copy's own rays and rows.
  Eigen::Array<Index, 2, 1> lengths;
  /// Which of the scan's views it has.
  std::vector<Index> views;
  /// They are packed.
  Vector values;
  /// The signal_size(), and the misfit that noise alone would leave.
  double signal = 0;
  double noise = 0;
  bool is_truncated = false;
  bool may_be_negative = false;
  bool is_slab = false;
};

/// Gives the least bin that leaves the detector at most so many pixels along its longer side.
int bin_for(const StackGeometry& geometry, int most_pixels);

/// A rough fit of a volume to the copy, by SART. Each view is compared with the volume just before
/// it is fitted, when the volume knows least of it.
class StackTrial {
 public:
  /// `scan` is the geometry to try, and the shifts are in its pixels. The copy must outlive this.
  StackTrial(const CoarseStack& copy, const Acquisition& scan, const Shifts& shifts = {});

  /// Passes through all views so many times. If `aligns`, each view is first moved toward the
  /// volume's projection.
  StackTrial& fit(int passes, bool aligns = false);

  /// Gives the root mean square of the last pass's differences, as a fraction of the signal. It
  /// may look at only a share of the rows, about the middle.
  [[nodiscard]] double misfit(double share_of_rows = 1) const;
  [[nodiscard]] Shifts shifts() const;

 private:
  /// Sets the view as an upright detector would see it without its shift, and where that is known.
  void straighten(int view);
  void align(int view);
  void fit_view(int view, bool aligns);
  void keep_object_in_place();

  const CoarseStack& copy_;
  Acquisition geometry_;
  StackProjector projector_;
  Shifts shifts_;
  /// One for each view, for a drifting beam.
  Vector offsets_;
  Vector gains_;
  Vector volume_;
  /// The volume is zero along these columns of voxels.
  std::vector<Index> empty_pixels_;
  /// These hold one view, with a row for each of the detector's.
  Eigen::ArrayXXf seen_;
  Eigen::ArrayXXf known_;
  Eigen::ArrayXXf projection_;
  int passes_ = 0;
  /// These are the last pass's sums for each row.
  Eigen::ArrayXd squares_;
  Eigen::ArrayXd known_pixels_;
};

}  // namespace suptomo
