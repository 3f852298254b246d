#include "io/geometry_settings.hpp"

#include "core/require.hpp"
#include "io/data_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

template <class Value>
void fill(std::optional<Value>& open, const std::optional<Value>& lower) {
  if (!open) {
    open = lower;
  }
}

void check_shape(Shape shape, std::optional<int> views, std::optional<int> rays, bool listed) {
  const bool fits =
      views.value_or(shape.rows) == shape.rows && rays.value_or(shape.columns) == shape.columns;
  const bool fits_turned =
      views.value_or(shape.columns) == shape.columns && rays.value_or(shape.rows) == shape.rows;
  if (fits) {
    return;
  }
  const bool wrong_views = views.value_or(shape.rows) != shape.rows;
  const std::string_view cure = fits_turned    ? "it looks transposed, so add --transpose"
                                : !wrong_views ? "give the geometry of this sinogram"
                                : listed && views == shape.rows + 1
                                    ? "drop the last angle, if it only marks the end"
                                    : "give one angle for each row";
  refuse("the sinogram has {} rows (views) and {} columns (rays), but the geometry has {} {}: {}",
         shape.rows, shape.columns, (wrong_views ? views : rays).value_or(0),
         wrong_views ? "angles" : "rays", cure);
}

}  // namespace

void GeometrySettings::fill_from(const GeometrySettings& lower) {
  // What describes a source's angles or its detector does not outlive them.
  if (!angles) {
    angles = lower.angles;
    fill(endpoint, lower.endpoint);
    fill(radians, lower.radians);
    fill(views, lower.views);
  }
  if (!spacing) {
    spacing = lower.spacing;
    fill(rays, lower.rays);
  }
  fill(center, lower.center);
  fill(size, lower.size);
  fill(pixel, lower.pixel);
  fill(source_distance, lower.source_distance);
  fill(detector_distance, lower.detector_distance);
}

std::optional<int> GeometrySettings::known_views() const {
  const auto* list = angles ? std::get_if<std::vector<double>>(&*angles) : nullptr;
  return list != nullptr ? static_cast<int>(list->size()) : views;
}

ScanGeometry GeometrySettings::scan(Shape shape) const {
  const Angles given = angles.value_or(AngleRange{});
  const auto* list = std::get_if<std::vector<double>>(&given);
  check_shape(shape, known_views(), rays, list != nullptr);
  const auto in_degrees = [&](double angle) {
    return angles && radians.value_or(false) ? to_degrees({angle}) : Degrees{angle};
  };
  ScanGeometry geometry{.rays = shape.columns, .spacing = spacing.value_or(1)};
  if (list != nullptr) {
    std::transform(list->begin(), list->end(), std::back_inserter(geometry.angles), in_degrees);
  } else {
    const auto [start, stop] = std::get<AngleRange>(given);
    require(start != stop || shape.rows == 1,
            "angles is {}:{}, which is no turn at all: give START:STOP", start, stop);
    geometry.angles =
        even_angles(shape.rows, in_degrees(start), in_degrees(stop),
                    endpoint.value_or(false) ? Endpoint::included : Endpoint::excluded);
  }
  if (center && std::holds_alternative<double>(*center)) {
    geometry.center = std::get<double>(*center);
  }
  require(source_distance.has_value() == detector_distance.has_value(),
          "a fan beam needs both --source-distance and --detector-distance: give the other too");
  if (source_distance && detector_distance) {
    geometry.fan = FanBeam{*source_distance, *detector_distance};
  }
  geometry.validate();
  return geometry;
}

Grid GeometrySettings::grid(const ScanGeometry& geometry) const {
  const Grid grid{size.value_or(geometry.rays), pixel.value_or(geometry.spacing_at_axis())};
  geometry.validate(grid);
  return grid;
}

void GeometrySettings::parse_angles(const std::string& text, const Path& folder) {
  if (const auto range = parse_interval(text)) {
    angles = AngleRange{range->first, range->second};
    return;
  }
  std::error_code ignored;
  require(exists(split_file_and_name(folder / text).file, ignored),
          "angles is {}, which is no file: give START:STOP, a file of angles, or an array in the "
          "scan's file",
          excerpt(text));
  take_angles(read_angle_file(folder / text));
}

void GeometrySettings::take_angles(const AngleList& list) {
  angles = list.values;
  fill(radians, list.radians);
}

Center parse_center(const std::string& text) {
  if (text == "auto") {
    return FindCenter{};
  }
  const std::optional<double> ray = parse_number(text);
  if (!ray) {
    refuse("center is {}: give a number of rays, or auto", excerpt(text));
  }
  return *ray;
}

}  // namespace suptomo
