// Finding the center c from rays that measure the same line. The ray at c + s in the view at θ is
// the ray at c − s in the view at θ + 180° − 2γ, where γ is its angle within the fan. So those two
// rows are mirror images about c. Rows between the measured views are interpolated. A scan that
// stops just short of half a turn is extrapolated from both of its ends, to the middle of the gap.

#include "core/parallel.hpp"
#include "tomography/calibrate/center.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/parabola.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// At most this many pairs of rows are compared.
constexpr int most_row_pairs = 128;
/// A gap of more degrees than this is not bridged.
constexpr double widest_gap = 15;
/// The first search looks at about this many rays of each row, and this many pairs.
constexpr int coarse_rays = 256;
constexpr int coarse_pairs = 24;

/// The views in the order of their angles, which are counted from the first.
class SortedViews {
 public:
  explicit SortedViews(const ScanGeometry& geometry) {
    const Coverage coverage(geometry.angles, 360);
    whole_ = coverage.is_complete() && geometry.views() > 3;
    for (int view = 0; view < geometry.views(); ++view) {
      views_.push_back({coverage.along(geometry.angles[view].value), view});
    }
    std::ranges::stable_sort(views_, {}, &View::angle);
    const double first = views_.front().angle;
    for (View& view : views_) {
      view.angle -= first;
    }
    if (whole_) {
      views_.push_back({360, views_.front().index});
    }
  }

  [[nodiscard]] bool is_full_turn() const { return whole_; }
  [[nodiscard]] double span() const { return views_.back().angle; }

  /// A row at some angle is (1 − fraction) × one view + fraction × another.
  struct Blend {
    int one = 0;
    int other = 0;
    float fraction = 0;
    /// The degrees to the nearer of the two.
    double distance = 0;
  };

  [[nodiscard]] Blend at(double angle) const {
    angle -= whole_ ? 360 * std::floor(angle / 360) : 0;
    const auto from = [&](double bound) {
      return std::clamp(std::ranges::lower_bound(views_, bound, {}, &View::angle),
                        views_.begin() + 1, views_.end() - 1);
    };
    // Beyond an end, the slope comes from a view that lies as far within it.
    const View& one = angle < 0 ? views_.front() : *(from(std::min(angle, 2 * span() - angle)) - 1);
    const View& other = angle > span() ? views_.back() : *from(std::abs(angle));
    const double step = other.angle - one.angle;
    return {one.index, other.index, step > 0 ? static_cast<float>((angle - one.angle) / step) : 0,
            std::min(std::abs(angle - one.angle), std::abs(angle - other.angle))};
  }

 private:
  struct View {
    double angle;
    int index;
  };

  bool whole_ = false;
  std::vector<View> views_;
};

/// How well the rows mirror each other about one center.
struct Match {
  /// The sum of the squared differences, over that of the squared values.
  double cost = INFINITY;
  double compared = 0;
};

class OppositeRows {
 public:
  OppositeRows(const ScanGeometry& geometry, Vector sinogram)
      : geometry_(geometry), views_(geometry), sinogram_(std::move(sinogram)) {
    const double overlap = views_.span() - 180;
    const double fan = 2 * tilt(geometry.rays / 2.0);
    beyond_ = std::max(-overlap / 2, 0.0);
    reach_ = views_.is_full_turn() ? 360 : std::max(overlap + fan, 0.0);
    choose_pairs(most_row_pairs);
    // The narrow overlap of a half acquisition needs the rows' levels, so there the drift is read
    // from the air. Elsewhere each row's mean is left out of the comparison.
    const AirAtEnds air = air_at_ends(sinogram_, geometry.rays);
    levels_count_ = views_.is_full_turn() && air.first != air.last;
    if (levels_count_) {
      const Vector drift = edge_levels(sinogram_, geometry.rays, air.last);
      by_view(sinogram_, geometry.rays).rowwise() -= drift.array().transpose();
    }
    floor_ = std::pow(0.002 * signal_size(sinogram_, geometry.rays), 2);
  }

  void choose_pairs(int most) {
    const int pairs = std::clamp(
        static_cast<int>(geometry_.views() * reach_ / std::max(views_.span(), 180.0)), 1, most);
    angles_.clear();
    for (int pair = 0; pair < pairs; ++pair) {
      angles_.push_back(reach_ * pair / pairs - beyond_);
    }
  }

  [[nodiscard]] bool exist() const { return 2 * beyond_ <= widest_gap; }
  [[nodiscard]] bool is_full_turn() const { return views_.is_full_turn(); }
  /// Gives how many rays the rim of the field moves between a row and the nearest measured view.
  [[nodiscard]] double movement() const {
    double sum = 0;
    for (const double angle : angles_) {
      sum += views_.at(angle).distance + views_.at(angle + 180).distance;
    }
    return to_radians({sum / (2.0 * static_cast<double>(angles_.size()))}).value * geometry_.rays /
           2;
  }

  /// Makes the rows, blurred over `width` rays. In a fan they depend on a guess of the center.
  void make(double guess, double width) {
    const int rays = geometry_.rays;
    front_.resize(rays, std::ssize(angles_));
    back_ = measured_ = front_;
    const auto value = [&](const SortedViews::Blend& blend, int ray) {
      const auto views = by_view(sinogram_, rays);
      return std::lerp(views(ray, blend.one), views(ray, blend.other), blend.fraction);
    };
    const Eigen::ArrayXd tilts = Eigen::ArrayXd::NullaryExpr(
        rays, [&](Index ray) { return tilt(static_cast<double>(ray) - guess); });
    parallel_for(front_.cols(), [&](Index pair) {
      const SortedViews::Blend own = views_.at(angles_[pair]);
      for (int ray = 0; ray < rays; ++ray) {
        const double angle = angles_[pair] + 180 + 2 * tilts[ray];
        const double last = views_.span() + beyond_ + 1e-6;
        const bool is_measured = views_.is_full_turn() || angle <= last;
        front_(ray, pair) = value(own, ray);
        back_(rays - 1 - ray, pair) = value(views_.at(is_measured ? angle : last), ray);
        measured_(rays - 1 - ray, pair) = is_measured ? 1 : 0;
      }
      front_.col(pair) = blurred(front_.col(pair), width);
      back_.col(pair) = blurred(back_.col(pair), width);
    });
  }

  /// Compares every `stride`-th ray k with the opposite ray twice_center − k.
  [[nodiscard]] Match match(Index twice_center, Index stride) const {
    const Index shift = twice_center - (geometry_.rays - 1);
    const Index count = (geometry_.rays - std::abs(shift) + stride - 1) / stride;
    const auto own = Eigen::seqN(std::max<Index>(shift, 0), count, stride);
    const auto opposite = Eigen::seqN(std::max<Index>(-shift, 0), count, stride);
    const Eigen::ArrayXXf used = measured_(opposite, Eigen::indexing::all);
    const auto centered = [&](const Eigen::ArrayXXf& rows) -> Eigen::ArrayXXf {
      if (levels_count_) {
        return used * (rows - (used * rows).sum() / used.sum());
      }
      const Eigen::ArrayXXf means = (used * rows).colwise().sum() / used.colwise().sum().max(1.0F);
      return used * (rows.rowwise() - means.row(0));
    };
    const Eigen::ArrayXXf front = centered(front_(own, Eigen::indexing::all));
    const Eigen::ArrayXXf back = centered(back_(opposite, Eigen::indexing::all));
    // The floor keeps a stretch of air from matching another.
    const double floor = floor_ * used.sum();
    const double cost =
        ((front - back).square().sum() + floor) / (front.square().sum() + back.square().sum());
    return {std::isfinite(cost) ? cost : INFINITY, used.sum()};
  }

 private:
  /// Gives γ in degrees, for a ray that lies so many rays beyond the center.
  [[nodiscard]] double tilt(double rays) const {
    return geometry_.fan
               ? to_degrees(
                     {std::atan(rays * geometry_.spacing / geometry_.fan->detector_distance)})
                     .value
               : 0;
  }

  const ScanGeometry& geometry_;
  SortedViews views_;
  Vector sinogram_;
  /// The angles of the front rows.
  std::vector<double> angles_;
  /// The degrees by which each end of the scan is extrapolated.
  double beyond_ = 0;
  /// The range of the angles that have opposite rays.
  double reach_ = 0;
  bool levels_count_ = false;
  double floor_ = 0;
  /// These three have a column for each pair. The back rows are stored in reverse.
  Eigen::ArrayXXf front_;
  Eigen::ArrayXXf back_;
  Eigen::ArrayXXf measured_;
};

}  // namespace

std::optional<CenterEstimate> match_opposite_rays(const ScanGeometry& geometry,
                                                  const Vector& sinogram) {
  const Index rays = geometry.rays;
  if (rays < 16 || geometry.views() < 4) {
    return std::nullopt;
  }
  OppositeRows rows(geometry, sinogram);
  if (!rows.exist()) {
    return std::nullopt;
  }
  // An edge that has moved by more than its own width is not interpolated well.
  const double width = std::max(1.5, rows.movement());
  const Index stride = (rays - 1) / coarse_rays + 1;
  const Index least_overlap = rows.is_full_turn() ? std::max<Index>(6, rays / 50) : rays / 4;
  const Range searched{least_overlap - 1, 2 * rays - least_overlap};
  Index best = 0;
  double least = INFINITY;
  const auto search = [&](Range range, Index step) {
    for (Index at = std::max(range.begin, searched.begin); at < std::min(range.end, searched.end);
         at += step) {
      if (const double cost = rows.match(at, step).cost; cost < least) {
        least = cost;
        best = at;
      }
    }
  };

  // A fan's rows are made anew for each stretch of centers.
  rows.choose_pairs(coarse_pairs);
  const Index stretch = geometry.fan ? rays / 8 : 2 * rays;
  for (Index first = 0; first < searched.end; first += stretch) {
    rows.make(static_cast<double>(2 * first + stretch) / 4,
              std::max(width, static_cast<double>(stride) / 2));
    search({first, first + stretch}, stride);
  }
  rows.choose_pairs(most_row_pairs);
  for (int round = 0; round < (geometry.fan ? 3 : 1); ++round) {
    rows.make(static_cast<double>(best) / 2, width);
    least = INFINITY;
    const Index reach = 2 * stride + (geometry.fan ? rays / 32 : 0);
    search({best - reach, best + reach + 1}, 1);
  }
  // Unrelated rows have a cost of 1.
  if (least > 0.5 || best <= searched.begin || best + 1 >= searched.end) {
    return std::nullopt;
  }
  const Parabola around{rows.match(best - 1, 1).cost, least, rows.match(best + 1, 1).cost};
  if (!(around.curvature() > 0)) {
    return std::nullopt;
  }
  // This is the standard error of a least-squares fit. Blurred rays are not independent.
  const double independent = rows.match(best, 1).compared / (3.5 * width);
  const double deviation = std::sqrt(2 * least / (around.curvature() * independent)) / 2;
  return CenterEstimate{(static_cast<double>(best) + std::clamp(around.vertex(), -1.0, 1.0)) / 2,
                        2 * deviation + 0.1 * rows.movement(),
                        least - around.curvature() * std::pow(around.vertex(), 2) / 2};
}

}  // namespace suptomo
