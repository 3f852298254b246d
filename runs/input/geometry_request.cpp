#include "runs/input/geometry_request.hpp"

#include "core/require.hpp"
#include "io/data_file.hpp"
#include "projector/stacks/view_vectors.hpp"

namespace suptomo {

GeometrySettings GeometryRequest::settings(const DataFile* scan) const {
  GeometrySettings settings = given;
  std::error_code ignored;
  const bool may_be_array =
      scan != nullptr && angles && !angles->empty() && !std::filesystem::exists(*angles, ignored);
  if (const DatasetPointer array = may_be_array ? scan->find(*angles) : nullptr) {
    settings.take_angles(naming(scan->path, [&] { return read_angle_array(*array); }));
  } else if (angles) {
    settings.parse_angles(*angles);
  }
  if (!vectors.empty()) {
    settings.vectors = read_vectors(vectors);
  }
  if (!file.empty()) {
    settings.fill_from(read_geometry_file(file));
  }
  return settings;
}

ScanGeometry GeometryRequest::thinned(ScanGeometry geometry) const {
  return Acquisition(StackGeometry{std::move(geometry)}).thinned(every).plane;
}

Acquisition GeometryRequest::planned(GeometrySettings& settings, bool is_stack,
                                     Watcher& watcher) const {
  for (const auto& [name, value] :
       {std::pair("center", settings.center),
        {"tilt", is_stack ? settings.tilt : std::nullopt},
        {"center-row", is_stack ? settings.center_row : std::nullopt}}) {
    require(!value || std::holds_alternative<double>(*value),
            "--{} auto needs a {} to look at: give a number", name,
            name == std::string_view("center") ? "sinogram" : "stack");
  }
  require_grid_on_axis(settings);
  settings = settings.resolved({settings.rows.value_or(1), settings.rays.value_or(0)});
  const ScanGeometry all = settings.scan({settings.views.value_or(0), settings.rays.value_or(0)});
  if (const std::optional<Warning> warning = review_angles(all, settings)) {
    watcher.warn(warning->message);
  }
  Acquisition geometry =
      (is_stack ? settings.stack(all, settings.rows.value_or(0)) : settings.slice(all))
          .thinned(every);
  require_views_of(geometry, {settings.grid(all), 1});
  return geometry;
}

void require_grid_on_axis(const GeometrySettings& settings) {
  require(!settings.middle,
          "only reconstruct can move the grid off the axis: leave out the key middle");
}

void require_stack_effect(const GeometrySettings& given, const GeometrySettings& settings,
                          bool is_stack) {
  const double* tilt = settings.tilt ? std::get_if<double>(&*settings.tilt) : nullptr;
  const bool is_tilted = settings.tilt && (tilt == nullptr || *tilt != 0);
  for (const auto& [name, is_set] : {std::pair("tilt", is_tilted),
                                     {"row-spacing", given.row_spacing.has_value()},
                                     {"center-row", given.center_row.has_value()},
                                     {"slices", given.slices.has_value()}}) {
    require(is_stack || !is_set,
            "--{} would have no effect on single slices: add --cone or --joint", name);
  }
}

std::optional<Warning> review_angles(const ScanGeometry& geometry,
                                     const GeometrySettings& settings) {
  const auto [least, most] = std::ranges::minmax(geometry.angles, {}, &Degrees::value);
  const double span = most.value - least.value;
  const bool radians = settings.radians.value_or(false);
  if (geometry.views() > 1 && span < 6.5 && !radians && settings.poses.empty()) {
    return Warning{
        "angles",
        fmt::format("the angles span only {:.2g} degrees: if they are in radians, add --radians",
                    span)};
  }
  if (radians && span > 1500) {
    return Warning{
        "angles",
        fmt::format("the angles span {:.0f} turns: if they are in degrees, leave out --radians",
                    span / 360)};
  }
  return std::nullopt;
}

}  // namespace suptomo
