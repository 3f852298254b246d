#include "io/geometry_settings.hpp"

#include "core/require.hpp"
#include "io/data_file.hpp"
#include "io/open_file.hpp"
#include "io/text.hpp"
#include "projector/stacks/view_vectors.hpp"

namespace suptomo {
namespace {

template <class Value>
void fill(std::optional<Value>& open, const std::optional<Value>& lower) {
  if (!open) {
    open = lower;
  }
}

double* number_in(std::optional<Center>& value) {
  return value ? std::get_if<double>(&*value) : nullptr;
}

std::optional<double> number_of(std::optional<Center> value) {
  return number_in(value) != nullptr ? std::optional(*number_in(value)) : std::nullopt;
}

Center parse_number_or_auto(const std::string& text, std::string_view name, std::string_view unit) {
  const std::optional<double> number = parse_number(text);
  require(number || text == "auto", "{} is {}: give a number of {}, or auto", name, excerpt(text),
          unit);
  return number ? Center(*number) : FindCenter{};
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
  fill(size, lower.size);
  fill(pixel, lower.pixel);
  fill(cone, lower.cone);
  fill(joint, lower.joint);
  fill(slices, lower.slices);
  fill(bin, lower.bin);
  fill(unit, lower.unit);
  fill(middle, lower.middle);
  fill(align, lower.align);
  fill(axes, lower.axes);
  fill(horizontal_axis, lower.horizontal_axis);
  fill(saturated, lower.saturated);
  if (vectors) {
    return;  // They hold all the rest.
  }
  // What describes a source's angles or its detector does not outlive them.
  if (!angles) {
    vectors = lower.vectors;
    other_angles = lower.other_angles;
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
  other_center_row = center_row ? other_center_row : lower.other_center_row;
  lean_sign_is_open = lean ? lean_sign_is_open : lower.lean_sign_is_open;
  fill(center, lower.center);
  fill(source_distance, lower.source_distance);
  fill(detector_distance, lower.detector_distance);
  fill(center_row, lower.center_row);
  fill(tilt, lower.tilt);
  fill(feed, lower.feed);
  fill(lean, lower.lean);
  fill(curved, lower.curved);
}

bool GeometrySettings::crosses_slices() const {
  return vectors ? vectors->cols() != 6
                 : cone.value_or(false) || feed.value_or(0) != 0 || lean.value_or(0) != 0;
}

GeometrySettings GeometrySettings::resolved(Shape detector) const {
  if (!vectors) {
    return *this;
  }
  for (const auto& [name, is_set] : {std::pair("angles", angles.has_value()),
                                     {"spacing", spacing.has_value()},
                                     {"row-spacing", row_spacing.has_value()},
                                     {"center", center.has_value()},
                                     {"center-row", center_row.has_value()},
                                     {"tilt", tilt.has_value()},
                                     {"source-distance", source_distance.has_value()},
                                     {"detector-distance", detector_distance.has_value()},
                                     {"feed", feed.has_value()},
                                     {"lean", lean.has_value()},
                                     {"curved", curved.value_or(false)}}) {
    require(!is_set, "--vectors excludes --{}, since they hold the whole geometry: leave it out",
            name);
  }
  require(size && pixel && (slices || !crosses_slices()),
          "--vectors do not say where the image lies: give --size{}",
          crosses_slices() ? ", --pixel and --slices" : " and --pixel");
  const Acquisition found = from_vectors(
      *vectors, {crosses_slices() ? detector.rows : 1, detector.columns}, cone.value_or(false));
  GeometrySettings plain = *this;
  plain.vectors.reset();
  plain.radians = false;
  std::vector<double> degrees;
  std::ranges::transform(found.plane.angles, std::back_inserter(degrees), &Degrees::value);
  plain.angles = std::move(degrees);
  plain.spacing = found.plane.spacing;
  plain.center = found.plane.axis();
  if (found.plane.fan) {
    plain.source_distance = found.plane.fan->source_distance;
    plain.detector_distance = found.plane.fan->detector_distance;
  }
  plain.cone = found.cone;
  plain.poses = found.orbit.poses;
  if (found.cone) {
    plain.row_spacing = found.row_pitch();
    plain.center_row = found.source_row();
    plain.tilt = found.tilt.value;
  }
  return plain;
}

GeometrySettings GeometrySettings::cropped(Shape detector, int first_row, int first_ray) const {
  require(rays.value_or(detector.columns) == detector.columns,
          "the data have {} rays, but the geometry has {}: give the geometry of these data",
          detector.columns, rays.value_or(0));
  GeometrySettings part = *this;
  fill(part.center, {(detector.columns - 1) / 2.0});
  fill(part.center_row, {(detector.rows - 1) / 2.0});
  for (const auto& [place, first] :
       {std::pair(number_in(part.center), first_ray), {number_in(part.center_row), first_row}}) {
    if (place != nullptr) {
      *place -= first;
    }
  }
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
  // Pixels that fill no bin are dropped, so the middle is settled first.
  GeometrySettings coarse = cropped(detector, 0, 0);
  coarse.spacing = spacing.value_or(1) * factor;
  coarse.row_spacing = row_spacing.value_or(spacing.value_or(1)) * factor;
  for (double* pixel_number : {number_in(coarse.center), number_in(coarse.center_row)}) {
    if (pixel_number != nullptr) {
      *pixel_number = (*pixel_number + 0.5) / factor - 0.5;
    }
  }
  return coarse;
}

std::optional<int> GeometrySettings::known_views() const {
  const auto* list = angles ? std::get_if<std::vector<double>>(&*angles) : nullptr;
  return vectors           ? static_cast<int>(vectors->rows())
         : list != nullptr ? static_cast<int>(list->size())
                           : views;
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
  geometry.center = number_of(center);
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

Acquisition GeometrySettings::slice(const ScanGeometry& plane) const {
  Acquisition geometry{{.plane = plane, .rows = 1, .cone = false},
                       {.curved = curved.value_or(false), .poses = poses}};
  geometry.validate();
  return geometry;
}

Acquisition GeometrySettings::stack(const ScanGeometry& plane, int detector_rows) const {
  require(rows.value_or(detector_rows) == detector_rows,
          "the stack has {} rows, but the geometry has {}: give the geometry of this stack",
          detector_rows, rows.value_or(0));
  require(!crosses_slices() || !poses.empty() || cone.value_or(false) == plane.fan.has_value(),
          "{}",
          plane.fan ? "a helix or a leaning axis with a source is a cone beam: add --cone"
                    : "a cone beam needs --source-distance and --detector-distance: give both");
  Acquisition geometry{{plane,
                        detector_rows,
                        crosses_slices(),
                        row_spacing,
                        number_of(center_row),
                        {number_of(tilt).value_or(0)}},
                       {feed.value_or(0),
                        middle_angle(plane),
                        {lean.value_or(0)},
                        curved.value_or(false),
                        {},
                        poses}};
  if (geometry.orbit.curved) {
    geometry.validate();
    require(geometry.cone || geometry.tilt.value == 0,
            "a curved detector is tilted only in a cone: add --cone");
    std::swap(geometry.tilt, geometry.orbit.roll);
  }
  geometry.validate();
  return geometry;
}

VolumeGrid GeometrySettings::volume(const Acquisition& geometry, const Grid& plane) const {
  // A helix gets the slices that its source passes.
  const auto [least, most] = std::ranges::minmax(geometry.plane.angles, {}, &Degrees::value);
  const double passed =
      std::abs(geometry.orbit.feed) * (most.value - least.value) / 360 / plane.pixel;
  const auto usual =
      static_cast<int>(std::clamp<double>(std::round(passed), geometry.rows, max_values));
  const VolumeGrid grid{plane, slices.value_or(usual),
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
  return parse_number_or_auto(text, "center", "rays");
}

Center parse_tilt(const std::string& text) { return parse_number_or_auto(text, "tilt", "degrees"); }

Center parse_center_row(const std::string& text) {
  return parse_number_or_auto(text, "center-row", "rows");
}

std::vector<int> parse_axes(const std::string& text) {
  std::vector<std::string_view> words = split(text, ',');
  std::ranges::transform(words, words.begin(), trim);
  std::vector<int> order;
  for (const std::string_view name : {"views", "rows", "rays"}) {
    order.push_back(static_cast<int>(std::ranges::find(words, name) - words.begin()));
    require(words.size() == 3 && order.back() < 3,
            "axes is {}: give views, rows and rays in the stack's order, as in rows,views,rays",
            excerpt(text));
  }
  return order;
}

Table read_vectors(const Path& file_and_name) {
  const NamedArray named = split_file_and_name(file_and_name);
  const DataFile file = open_data_file(named.file, named.name);
  return naming(named.file, [&] {
    require(!file.chosen().is_stack(), "holds a stack: give a table with a line for each view");
    return file.chosen().read();
  });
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
