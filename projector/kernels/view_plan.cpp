#include "projector/kernels/view_plan.hpp"

#include <span>

namespace suptomo {
namespace {

/// A narrower ramp would divide by almost nothing. No ray that needs one reaches the kernels.
constexpr double narrowest_ramp = 1.0 / 2048;
/// A ray with a smaller slope than this is traced if it comes within `edge_clearance` pixels of an
/// edge along which it runs.
constexpr double near_axis_slope = 1.0 / 512;
constexpr double edge_clearance = 2e-3;
/// A ray that passes through less than this many lines of the grid is traced.
constexpr double shortest_passage = 0.05;
/// Rays that are more than this many pixels apart are traced. The kernels keep positions in ray
/// spacings, which would be too coarse.
constexpr double widest_spacing = 32;

struct NumberedTrack {
  int ray;
  Track track;
  bool ascending;  ///< Whether the next ray has a higher position.
};

bool needs_tracing(const Track& track, int size) {
  if (std::abs(track.slope) < near_axis_slope) {
    const double low = std::min(track.at(0), track.at(size)) - edge_clearance;
    const double high = std::max(track.at(0), track.at(size)) + edge_clearance;
    return std::floor(low) != std::floor(high);
  }
  const auto [enter, leave] = track.stretch(0, size, 0, size);
  return leave - enter < shortest_passage;
}

/// Says whether the back kernel's tiles, which reach past the grid, stay clear of a fan's source.
/// The ray number has a pole there.
bool tiles_clear_source(const ScanGeometry& geometry, const Grid& grid) {
  const double reach =
      std::hypot(grid.size / 2.0 + max_lanes, grid.size / 2.0 + batch_lines) * grid.pixel;
  return !geometry.fan || geometry.fan->source_distance > 1.1 * reach;
}

double ramp_width(const Track& track) { return std::max(std::abs(track.slope), narrowest_ramp); }

double upper_end(const Track& track, double line) {
  return track.at(line + 0.5) + ramp_width(track) / 2;
}

/// The range of `other`'s offset from `lowest`, wherever a kernel may follow the two.
std::pair<double, double> offsets(const Track& lowest, const Track& other, int size) {
  constexpr double reach = PaddedImage::margin;
  const auto last = static_cast<double>(round_up(size, batch_lines));
  const auto [enter, leave] = lowest.stretch(-reach, size + reach, 0, last);
  const auto [other_enter, other_leave] = other.stretch(-1, size + 1, 0, last);
  const auto offset = [&](double line) { return upper_end(other, line) - upper_end(lowest, line); };
  return std::minmax({offset(std::min(enter, other_enter)), offset(std::max(leave, other_leave))});
}

/// Gives how far the window starts below the lowest ray's lower cell. All lines of a batch share
/// one window.
double window_lead(const Track& lowest) {
  return std::max(0.0, -lowest.slope * (batch_lines - 1)) + 1e-3;
}

GroupLanes group_lanes(std::span<const NumberedTrack> rays, int size) {
  GroupLanes lanes;
  lanes.ramp.fill(1);
  const Track& lowest = rays.front().track;
  const int middle = size / 2;
  for (std::size_t lane = 0; lane < 2 * rays.size(); ++lane) {
    const Track& track = rays[lane / 2].track;
    const double offset =
        upper_end(track, middle) - upper_end(lowest, middle) + window_lead(lowest);
    lanes.offset[lane] = static_cast<float>(offset * lane_one);
    lanes.drift[lane] = static_cast<float>((track.slope - lowest.slope) * lane_one);
    lanes.ramp[lane] = static_cast<float>(1 + ramp_width(track));
    lanes.scale[lane / 2] = static_cast<float>(track.length / (lanes.ramp[lane] - 1.0));
  }
  return lanes;
}

/// `rays` are neighbors, all steep or all flat, in ascending position.
void add_groups(std::span<const NumberedTrack> rays, int size, int lanes, bool parallel,
                ViewPlan& plan) {
  for (bool first = true; !rays.empty(); first = false) {
    const Track& lowest = rays.front().track;
    // Besides the offsets: the drift over a batch, the fraction of a cell, and the lower cell.
    const double overhead = (batch_lines - 1) * std::abs(lowest.slope) + 2.01;
    std::size_t count = 1;
    double width = overhead;
    for (; count < std::min<std::size_t>(rays.size(), lanes / 2); ++count) {
      const Track& next = rays[count].track;
      const auto [low, high] = offsets(lowest, next, size);
      const double slack = batch_lines * std::abs(next.slope - lowest.slope);
      if (low <= slack || high + slack + overhead > 2 * lanes) {
        break;
      }
      width = high + slack + overhead;
    }
    if (first || !parallel) {
      plan.lanes.push_back(group_lanes(rays.first(count), size));
    }
    (lowest.steep ? plan.steep : plan.flat)
        .push_back({.window = to_fixed(upper_end(lowest, 0) - 1 - window_lead(lowest)),
                    .slope = to_fixed(lowest.slope),
                    .width = static_cast<float>(width),
                    .lanes = static_cast<int>(plan.lanes.size()) - 1,
                    .first = rays.front().ray,
                    .count = static_cast<std::int16_t>(count),
                    .step = static_cast<std::int16_t>(rays.front().ascending ? 1 : -1)});
    rays = rays.subspan(count);
  }
}

void plan_forward(std::vector<NumberedTrack> rays, int size, int lanes, bool parallel,
                  ViewPlan& plan) {
  for (auto run = rays.begin(); run != rays.end();) {
    const auto end = std::find_if(run, rays.end(), [&](const NumberedTrack& each) {
      return each.track.steep != run->track.steep || each.ascending != run->ascending;
    });
    if (!run->ascending) {
      std::reverse(run, end);
    }
    add_groups({run, end}, size, lanes, parallel, plan);
    run = end;
  }
}

AxisView plan_axis_view(std::span<const NumberedTrack> rays, int size) {
  AxisView view{.steep = rays.front().track.steep};
  for (const NumberedTrack& each : rays) {
    const auto keep = [&](Index row, Index column, double weight) {
      view.weights.push_back(
          {each.ray, static_cast<int>(view.steep ? column : row), static_cast<float>(weight)});
    };
    each.track.walk({0, view.steep ? 1 : size}, {0, view.steep ? size : 1}, keep);
  }
  return view;
}

/// Gives how lateral − ray × depth changes from one column to the next, and from one row.
Eigen::Array2d slopes_across(const ViewPlan& plan, double ray) {
  return {plan.lateral.per_column - ray * plan.depth.per_column,
          plan.lateral.per_row - ray * plan.depth.per_row};
}

/// Gives the widths of the shadows of a pixel's two sides, the wider one first.
std::pair<double, double> shadows(const ViewPlan& plan, double ray) {
  const Eigen::Array2d widths = slopes_across(plan, ray).abs();
  return {widths.maxCoeff(), std::max(widths.minCoeff(), widths.maxCoeff() * narrowest_ramp)};
}

void plan_back(const ScanGeometry& geometry, const Grid& grid, ViewPlan& plan) {
  const auto along = [&](const Eigen::Vector2d& direction, double offset) {
    return Affine{direction.x() * grid.x(0) + direction.y() * grid.y(0) + offset,
                  direction.x() * grid.pixel, -direction.y() * grid.pixel};
  };
  const Eigen::Vector2d detector = unit_vector(geometry.angles[plan.set.view]);
  const Eigen::Vector2d beam = Eigen::Vector2d(-detector.y(), detector.x()) /
                               (geometry.fan ? geometry.fan->source_distance : INFINITY);
  const double axis = (geometry.axis() - plan.set.first) / plan.set.stride;
  plan.depth = along(beam, 1);
  plan.lateral =
      along(detector / (geometry.spacing_at_axis() * plan.set.stride) + axis * beam, axis);

  const auto length = [&](int ray) {
    return Track(geometry.line(plan.set.view, plan.set.first + ray * plan.set.stride), grid).length;
  };
  if (!geometry.fan) {
    // The kernels may measure it from the middle between two rays, and must lose nothing by that.
    const auto [wide, narrow] = shadows(plan, 0);
    const auto top = static_cast<float>((wide - narrow) / 2);
    const auto foot = static_cast<float>((wide + narrow) / 2);
    plan.footprint = {top + 0.5F - 0.5F, foot + 0.5F - 0.5F};
    plan.parallel_scale =
        static_cast<float>(length(0) / (plan.footprint.foot - plan.footprint.top));
    return;
  }
  for (int ray = -ray_margin; ray < plan.rays + ray_margin; ++ray) {
    const auto [wide, narrow] = shadows(plan, ray);
    plan.feet.push_back(static_cast<float>((wide + narrow) / 2));
    plan.plateaus.push_back(static_cast<float>(narrow));
    if (ray >= 0 && ray < plan.rays) {
      plan.scales.push_back(static_cast<float>(length(ray) / narrow));
    }
  }
}

/// Chooses the number of phases that costs the fewest vector operations. It chooses none where
/// shearing does not pay, or where rays are so dense that a row's pixels skip some.
Shear plan_shear(const ViewPlan& plan, int size) {
  const double per_column = std::abs(plan.lateral.per_column);
  const double per_row = std::abs(plan.lateral.per_row);
  if (plan.is_fan() || per_row > Shear::widest_shift * per_column || per_column > 1) {
    return {};
  }
  // A phase's table costs about this many operations for each of its columns.
  constexpr double table_operations = 50;
  const double rows = std::min(size, band_rows);
  const double table_cost = table_operations * (size + rows * per_row / per_column) / (size * rows);
  Shear best;
  double least_cost = INFINITY;
  for (int phases = 1; phases <= ShearedRows::most_phases; ++phases) {
    const double width = per_column / phases;
    const Shear shear{.phases = phases,
                      .rays = static_cast<int>(2.0 * plan.footprint.foot + width + 1e-3) + 1,
                      .one_ramp = width <= 2.0 * plan.footprint.top};
    const double cost = shear.rays * ((shear.one_ramp ? 4 : 6) + phases * table_cost);
    if (cost < least_cost) {
      best = shear;
      least_cost = cost;
    }
  }
  return best;
}

}  // namespace

std::optional<FootprintTrend> footprint_trend(const ViewPlan& plan, double first, double last) {
  // shadows() has a kink wherever one of these changes.
  const auto sides = [&](double ray) {
    const Eigen::Array2d slopes = slopes_across(plan, ray);
    const Eigen::Array2d widths = slopes.abs();
    return std::array{slopes.x() > 0, slopes.y() > 0, widths.x() > widths.y(),
                      widths.minCoeff() > widths.maxCoeff() * narrowest_ramp};
  };
  if (sides(first) != sides(last)) {
    return std::nullopt;
  }
  const auto [first_wide, first_narrow] = shadows(plan, first);
  const auto [last_wide, last_narrow] = shadows(plan, last);
  const double plateau = (last_narrow - first_narrow) / (last - first);
  return FootprintTrend{((last_wide - first_wide) / (last - first) + plateau) / 2, plateau};
}

ViewPlan plan_view(const ScanGeometry& geometry, const Grid& grid, RaySet set, int lanes) {
  ViewPlan plan;
  plan.set = set;
  plan.rays = (geometry.rays - set.first + set.stride - 1) / set.stride;
  const bool vectorized = lanes >= batch_lines && tiles_clear_source(geometry, grid) &&
                          geometry.spacing_at_axis() * set.stride <= widest_spacing * grid.pixel;
  std::vector<NumberedTrack> crossing;
  for (int ray = 0; ray < plan.rays; ++ray) {
    const Line line = geometry.line(set.view, set.first + ray * set.stride);
    const Track track(line, grid);
    const auto [enter, leave] =
        track.stretch(-edge_clearance, grid.size + edge_clearance, 0, grid.size);
    if (enter > leave) {
      continue;
    }
    crossing.push_back({ray, track, track.steep ? line.cos > 0 : line.sin < 0});
    if (!vectorized || needs_tracing(track, grid.size)) {
      plan.traced.push_back({ray, track});
    }
  }
  if (!geometry.fan && !crossing.empty() && crossing.front().track.slope == 0) {
    plan.traced = {};
    plan.along_axis = plan_axis_view(crossing, grid.size);
    return plan;
  }
  plan.all_traced = plan.traced.size() == crossing.size();
  if (!plan.all_traced) {
    plan_back(geometry, grid, plan);
    plan.shear = plan_shear(plan, grid.size);
    if (plan.is_sheared()) {
      plan.sheared_rows = {plan.lateral.per_column, plan.lateral.per_row, plan.shear.phases,
                           grid.size};
    } else {
      plan_forward(std::move(crossing), grid.size, lanes, !geometry.fan, plan);
    }
  }
  return plan;
}

}  // namespace suptomo
