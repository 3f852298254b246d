// Views are interpolated by Lanczos's windowed sinc. A shorter kernel would blur the detail, and
// smooth the noise from which the default method takes its weight.

#include "tomography/preprocess/shifted_views.hpp"

#include <mutex>

#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

constexpr int lanczos_lobes = 3;

/// Gives the columns that lie at first, first + 1, … of a table, whose ends are repeated.
Eigen::ArrayXXf columns_from(const Eigen::ArrayXXf& table, double first, Index count) {
  using std::numbers::pi;
  const auto sinc = [](double at) { return at == 0 ? 1 : std::sin(pi * at) / (pi * at); };
  Eigen::ArrayXXf sums = Eigen::ArrayXXf::Zero(table.rows(), count);
  float total = 0;
  for (int tap = 1 - lanczos_lobes; tap <= lanczos_lobes; ++tap) {
    const double distance = std::floor(first) + tap - first;
    const auto weight = static_cast<float>(sinc(distance) * sinc(distance / lanczos_lobes));
    const Index offset = std::lround(std::floor(first)) + tap;
    for (Index column = 0; column < count; ++column) {
      sums.col(column) +=
          weight * table.col(std::clamp<Index>(column + offset, 0, table.cols() - 1));
    }
    total += weight;
  }
  return sums / total;
}

class ShiftedViews {
 public:
  ShiftedViews(RowSource source, Shifts shifts)
      : source_(std::move(source)),
        shifts_(std::move(shifts)),
        has_counts_(source_.read(source_.geometry.rows / 2).counts.size() > 0),
        only_row_(source_.geometry.rows == 1 ? whole_views(source_) : nullptr) {}

  [[nodiscard]] Vector view(int view, Range rows) const {
    const Index rays = source_.geometry.plane.rays;
    const Index all = source_.geometry.rows;
    const double first = static_cast<double>(rows.begin) + shifts_(view, 1);
    const Index top = std::clamp<Index>(std::lround(first) - lanczos_lobes, 0, all - 1);
    const Index end =
        std::clamp<Index>(std::lround(first) + rows.size() + lanczos_lobes, top + 1, all);
    const Vector band = only_row_ ? only_row_(view) : source_.read_view(view, {top, end}).sinogram;
    const Eigen::ArrayXXf level =
        columns_from(by_view(band, rays), first - static_cast<double>(top), rows.size());
    return columns_from(level.transpose(), shifts_(view, 0), rays).transpose().reshaped();
  }

  /// Rows are mostly read in their order, so some are made at a time.
  Measurements row(int row) {
    constexpr Index values_at_once = Index{1} << 24;
    const ScanGeometry& plane = source_.geometry.plane;
    const std::scoped_lock lock(making_);
    if (row < made_.begin || row >= made_.end) {
      const Index count = std::clamp<Index>(values_at_once / plane.shape().size(), 1, 32);
      const Range rows = Range{row / count * count, (row / count + 1) * count}.widened(
          0, {0, source_.geometry.rows});
      made_ = {};
      band_.resize(rows.size() * plane.rays, plane.views());
      parallel_for(plane.views(),
                   [&](Index index) { band_.col(index) = view(static_cast<int>(index), rows); });
      made_ = rows;
    }
    Measurements measured{
        band_.middleRows((row - made_.begin) * plane.rays, plane.rays).reshaped()};
    measured.counts = has_counts_ ? Vector((-measured.sinogram.array()).exp())
                                  : implied_counts(measured.sinogram, plane.rays);
    const Eigen::ArrayXd rays = Eigen::ArrayXd::LinSpaced(plane.rays, 0, plane.rays - 1);
    for (int index = 0; index < plane.views(); ++index) {
      const bool has_row = std::abs(row + shifts_(index, 1) - (source_.geometry.rows - 1) / 2.0) <=
                           source_.geometry.rows / 2.0;
      by_view(measured.counts, plane.rays).col(index) *=
          ((rays + shifts_(index, 0) - (plane.rays - 1) / 2.0).abs() <=
           (has_row ? plane.rays / 2.0 : -1))
              .cast<float>();
    }
    return measured;
  }

 private:
  RowSource source_;
  Shifts shifts_;
  bool has_counts_;
  std::function<Vector(int)> only_row_;
  std::mutex making_;
  Range made_;
  /// Those rows, with a column for each view.
  Eigen::ArrayXXf band_;
};

}  // namespace

std::function<Vector(int view)> whole_views(const RowSource& source) {
  if (source.geometry.rows > 1) {
    return [read = source.read_view, rows = source.geometry.rows](int view) {
      return read(view, {0, rows}).sinogram;
    };
  }
  return [sinogram = source.read(0).sinogram, rays = source.geometry.plane.rays](
             int view) -> Vector { return by_view(sinogram, rays).col(view); };
}

RowSource with_shifts_undone(RowSource source, const Shifts& shifts) {
  // A scan that needs no alignment keeps its own counts, and its rings stay in place.
  constexpr double harmless_shift = 0.05;
  if (shifts.square().rowwise().sum().mean() < harmless_shift * harmless_shift) {
    return source;
  }
  const auto views = std::make_shared<ShiftedViews>(source, shifts);
  source.read = [views](int row) { return views->row(row); };
  source.read_view = [views](int view, Range rows) {
    return Measurements{views->view(view, rows)};
  };
  return source;
}

}  // namespace suptomo
