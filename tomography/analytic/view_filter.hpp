#pragma once

#include <suptomo/methods.hpp>

#include "core/fourier.hpp"
#include "core/parallel.hpp"

namespace suptomo {

/// The ramp filter, with its window, for the views of one scan.
class ViewFilter {
 public:
  /// The image is to lie within this distance of the axis. If the rays were resampled, `pitch` is
  /// theirs over that of the measured ones, to which the window belongs. On a curved detector,
  /// `bend` is the angle between neighboring rays.
  ViewFilter(const ScanGeometry& geometry, Filter filter, double radius, double pitch = 1,
             Radians bend = {});

  /// Gives the rays that the image needs. A filtered view goes on past the ends of the detector.
  [[nodiscard]] Range seen() const { return seen_; }
  /// Says whether the image is so wide that some of it gets nothing from some views.
  [[nodiscard]] bool is_cut_off() const { return is_cut_off_; }
  /// The transform is so long that no ray that is seen meets a copy of the view.
  [[nodiscard]] const FourierPlan& plan() const { return plan_; }
  /// Gives the filter's spectrum, divided by the transform's length, at any whole frequency.
  [[nodiscard]] float response(Index frequency) const {
    return response_[plan_.column_of(frequency)];
  }

  /// Filters the columns of `lines`, of which there are at most sample_floats, with the batch as
  /// working memory. The result is a part of it, with a row for each line and a column for each ray
  /// that is seen.
  Eigen::Block<SignalBatch> filter(const Eigen::Ref<const Eigen::ArrayXXf>& lines,
                                   SignalBatch& batch) const;

 private:
  Range seen_;
  bool is_cut_off_;
  FourierPlan plan_;
  /// It is in the order of a transformed batch.
  Eigen::Array<float, 1, Eigen::Dynamic> response_;
};

/// Gives the rays on which a circle about the axis falls, with one more on each side. They end
/// one and a half detectors beyond the real one.
Range rays_that_see(const ScanGeometry& geometry, double radius);

}  // namespace suptomo
