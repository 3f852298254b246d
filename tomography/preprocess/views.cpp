#include "tomography/preprocess/views.hpp"

#include "tomography/preprocess/counts.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// Says whether every row could be filled in.
bool fill_along_rows(Vector& view, Index rays) {
  bool is_whole = true;
  auto rows = by_view(view, rays);
  for (Index index = 0; index < rows.cols(); ++index) {
    auto row = rows.col(index);
    if (!std::isfinite(row.sum())) {
      interpolate_gaps(row);
      is_whole = is_whole && std::isfinite(row[0]);
    }
  }
  return is_whole;
}

/// Gives a whole view without gaps, or nothing if all of it is dead.
std::optional<Vector> filled_view(const MeasuredViews& scan, int view) {
  Vector values = scan.read(view, scan.rows);
  if (!fill_along_rows(values, scan.rays)) {
    for (Index ray = 0; ray < scan.rays; ++ray) {
      interpolate_gaps(by_view(values, scan.rays).row(ray));
    }
  }
  return std::isfinite(values[0]) ? std::optional(std::move(values)) : std::nullopt;
}

Vector between_live_views(const MeasuredViews& scan, int view) {
  Vector sum = Vector::Zero(scan.rows.size() * scan.rays);
  float total = 0;
  for (const int step : {-1, 1}) {
    for (int other = view + step; other >= 0 && other < scan.views; other += step) {
      check_interruption();
      if (const std::optional<Vector> live = filled_view(scan, other)) {
        const float weight = 1 / static_cast<float>(std::abs(other - view));
        sum += weight * *live;
        total += weight;
        break;
      }
    }
  }
  return sum / std::max(total, 1e-30F);
}

}  // namespace

Measurements repaired_view(const MeasuredViews& scan, int view, Range rows) {
  Measurements measured{scan.read(view, rows)};
  Vector& values = measured.sinogram;
  if (std::isfinite(values.sum())) {
    return measured;
  }
  for (Index at = 0; at < values.size(); ++at) {
    if (!std::isfinite(values[at])) {
      measured.dead.push_back(at);
    }
  }
  if (!fill_along_rows(values, scan.rays)) {
    const std::optional<Vector> own = filled_view(scan, view);
    values = (own ? *own : between_live_views(scan, view))
                 .segment((rows.begin - scan.rows.begin) * scan.rays, values.size());
  }
  return measured;
}

Range rows_behind(const StackGeometry& real, Range rows) {
  if (real.tilt.value == 0) {
    return rows;
  }
  const StackGeometry upright = real.upright();
  double reach = 0;
  for (const Index row : {rows.begin, rows.end - 1}) {
    for (const int ray : {0, real.plane.rays - 1}) {
      const auto upright_row = static_cast<double>(row);
      reach = std::max(reach,
                       std::abs(real.place(upright.position(ray, upright_row)).y() - upright_row));
    }
  }
  return rows.widened(static_cast<Index>(std::ceil(reach)), {0, real.rows});
}

Vector upright_view(const StackGeometry& real, Range rows, Vector behind) {
  if (real.tilt.value == 0) {
    return behind;
  }
  const Range wider = rows_behind(real, rows);
  StackGeometry band = real;
  band.cone = false;  // The beam does not matter here.
  band.plane.angles.resize(1);
  band.rows = static_cast<int>(wider.size());
  band.center_row = real.source_row() - static_cast<double>(wider.begin);
  return band.unpack(retilt(band.pack(std::move(behind)), band, {}))
      .segment((rows.begin - wider.begin) * real.plane.rays, rows.size() * real.plane.rays);
}

}  // namespace suptomo
