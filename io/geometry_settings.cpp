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
    sense_is_open = lower.sense_is_open;
  }
  if (!spacing) {
    spacing = lower.spacing;
    fill(rays, lower.rays);
    fill(rows, lower.rows);
    fill(row_spacing, lower.row_spacing);
  }
  fill(center, lower.center);
  fill(size, lower.size);
  fill(pixel, lower.pixel);
  fill(source_distance, lower.source_distance);
  fill(detector_distance, lower.detector_distance);
  fill(cone, lower.cone);
  fill(joint, lower.joint);
  fill(center_row, lower.center_row);
  fill(tilt, lower.tilt);
  fill(slices, lower.slices);
  fill(bin, lower.bin);
  fill(unit, lower.unit);
  fill(middle, lower.middle);
}

GeometrySettings GeometrySettings::cropped(Shape detector, int first_row, int first_ray) const {
  require(rays.value_or(detector.columns) == detector.columns,
          "the data have {} rays, but the geometry has {}: give the geometry of these data",
          detector.columns, rays.value_or(0));
  GeometrySettings part = *this;
  const Center axis = center.value_or((detector.columns - 1) / 2.0);
  part.center =
      std::holds_alternative<double>(axis) ? Center(std::get<double>(axis) - first_ray) : axis;
  part.center_row = center_row.value_or((detector.rows - 1) / 2.0) - first_row;
  part.rays.reset();
  part.rows.reset();
  return part;
}

GeometrySettings GeometrySettings::binned(Shape detector) const {
  const int factor = bin.value_or(1);
  if (factor == 1) {
    return *this;
  }
  require_within("bin", factor, 1,
                 detector.rows > 1 ? std::min(detector.rows, detector.columns) : detector.columns);
  const auto place = [&](double pixel_number) { return (pixel_number + 0.5) / factor - 0.5; };
  // Pixels that fill no bin are dropped, so the middle is settled first.
  GeometrySettings coarse = cropped(detector, 0, 0);
  coarse.spacing = spacing.value_or(1) * factor;
  coarse.row_spacing = row_spacing.value_or(spacing.value_or(1)) * factor;
  if (const double* axis = coarse.center ? std::get_if<double>(&*coarse.center) : nullptr) {
    coarse.center = place(*axis);
  }
  coarse.center_row = place(coarse.center_row.value_or(0));
  return coarse;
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

StackGeometry GeometrySettings::stack(const ScanGeometry& plane, int detector_rows) const {
  require(rows.value_or(detector_rows) == detector_rows,
          "the stack has {} rows, but the geometry has {}: give the geometry of this stack",
          detector_rows, rows.value_or(0));
  const double* degrees = tilt ? std::get_if<double>(&*tilt) : nullptr;
  StackGeometry geometry{plane,       detector_rows, cone.value_or(false),
                         row_spacing, center_row,    {degrees != nullptr ? *degrees : 0}};
  geometry.validate();
  return geometry;
}

VolumeGrid GeometrySettings::volume(const StackGeometry& geometry, const Grid& plane) const {
  const VolumeGrid grid{plane, slices.value_or(geometry.rows),
                        middle && middle->size() > 2 ? middle->back() : 0};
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

Center parse_tilt(const std::string& text) {
  require(text == "auto" || parse_number(text), "tilt is {}: give a number of degrees, or auto",
          excerpt(text));
  return parse_center(text);
}

std::vector<double> parse_middle(const std::string& text) {
  std::vector<double> place;
  for (const std::string_view word : split(text, ',')) {
    place.push_back(parse_number(trim(word)).value_or(NAN));
  }
  require((place.size() == 2 || place.size() == 3) &&
              std::ranges::all_of(place, [](double each) { return std::abs(each) < 1e12; }),
          "middle is {}: give X,Y or X,Y,Z, in the unit of the other lengths", excerpt(text));
  return place;
}

std::string parse_unit(const std::string& text) {
  require(text == "nm" || text == "um" || text == "mm" || text == "cm" || text == "m",
          "unit is {}: give nm, um, mm, cm or m", excerpt(text));
  return text;
}

}  // namespace suptomo
