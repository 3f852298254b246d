// The mean of the views over a full turn is the view of the object's mean over all its rotations.
// That is round, so its view is its own mirror image about the axis, in a cone beam too.

#include "tomography/calibrate/mean_view.hpp"

#include "tomography/calibrate/options.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

constexpr int most_averaged_views = 64;
constexpr int fewest_averaged_views = 24;
/// The mean is binned to about so many rays, which leaves little noise.
constexpr int mean_view_rays = 128;

class MeanOverTurn {
 public:
  /// `views` are the views to average, and `coverage` is theirs.
  MeanOverTurn(const RowSource& views, const Coverage& coverage)
      : bin_(std::max(views.geometry.plane.rays / mean_view_rays, 1)),
        row_bin_(std::max(views.geometry.rows / mean_view_rays, 1)) {
    const StackGeometry& geometry = views.geometry;
    const Index rays = geometry.plane.rays;
    const Index rows = geometry.rows / row_bin_;
    Eigen::MatrixXf binned(rays * rows, geometry.plane.views());
    parallel_for(binned.cols(), [&](Index view) {
      const Vector values = views.read_view(static_cast<int>(view), {0, geometry.rows}).sinogram;
      binned.col(view).setZero();
      for (Index row = 0; row < rows * row_bin_; ++row) {
        binned.col(view).segment(row / row_bin_ * rays, rays) +=
            static_cast<float>(coverage.share(static_cast<int>(view))) *
            values.segment(row * rays, rays);
      }
    });
    const Vector mean = binned.rowwise().sum();
    values_ = by_view(mean, rays);
    // The blur keeps the interpolation from favoring any place between the pixels.
    for (auto row : values_.colwise()) {
      row = blurred(row, 1.5 * bin_);
    }
    for (auto column : values_.rowwise()) {
      column = blurred(column, 1.5);
    }
  }

  /// Gives the squared differences between the two sides of a geometry's axis, up to so many rays
  /// from it.
  [[nodiscard]] double asymmetry(const StackGeometry& geometry, double reach) const {
    const Eigen::Vector2d per_ray =
        geometry.place({geometry.plane.spacing, 0}) - geometry.place({0, 0});
    double sum = 0;
    for (int row = row_bin_ / 2; row < geometry.rows; row += row_bin_) {
      const Eigen::Vector2d on_axis =
          geometry.place({0, (row - geometry.source_row()) * geometry.row_pitch()});
      for (int ray = bin_; ray < reach; ray += bin_) {
        sum += std::pow(at(on_axis + ray * per_ray) - at(on_axis - ray * per_ray), 2);
      }
    }
    return sum;
  }

 private:
  /// Interpolates at a (ray, row) of the detector.
  [[nodiscard]] double at(const Eigen::Vector2d& place) const {
    const Eigen::Array2d last(values_.rows() - 1, values_.cols() - 1);
    const Eigen::Array2d inside =
        Eigen::Array2d(place.x(), (place.y() + 0.5) / row_bin_ - 0.5).max(0).min(last - 1e-6);
    const Eigen::Array2i low = inside.cast<int>();
    const Eigen::Array2d part = inside - low.cast<double>();
    const auto along_row = [&](int row) {
      return std::lerp(values_(low.x(), row), values_(low.x() + 1, row), part.x());
    };
    return std::lerp(along_row(low.y()), along_row(low.y() + 1), part.y());
  }

  int bin_;
  int row_bin_;
  Eigen::ArrayXXf values_;
};

}  // namespace

bool mean_view_confirms_axis(const RowSource& source) {
  constexpr int fewest_pixels = 16;
  const StackGeometry& given = source.geometry;
  const double reach = std::min(given.plane.axis(), given.plane.rays - 1 - given.plane.axis()) - 2;
  if (!given.cone || given.rows < fewest_pixels || reach < fewest_pixels) {
    return false;
  }
  const RowSource views = source.thinned((given.plane.views() - 1) / most_averaged_views + 1);
  const Coverage coverage(views.geometry.plane.angles, 360);
  if (!coverage.is_complete() || coverage.widest_gap() > 360.0 / fewest_averaged_views) {
    return false;
  }
  const MeanOverTurn mean(views, coverage);
  const double as_given = mean.asymmetry(given, reach);
  // If both neighbors are less symmetric, the best value lies within half a step of the given one.
  const double center_step = 2 * diagnosis_options.harmless_center_error;
  const double tilt_step = 2 * harmless_tilt(given).value;
  for (const auto& [shift, turn] :
       {std::pair(center_step, 0.0), {-center_step, 0.0}, {0.0, tilt_step}, {0.0, -tilt_step}}) {
    StackGeometry other = given;
    other.plane.center = given.plane.axis() + shift;
    other.tilt.value += turn;
    if (mean.asymmetry(other, reach) <= as_given) {
      return false;
    }
  }
  return true;
}

}  // namespace suptomo
