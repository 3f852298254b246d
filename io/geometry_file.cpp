// geometry.toml. Its keys are the geometry flags.

#include "core/require.hpp"
#include "io/geometry_settings.hpp"
#include "io/parse_toml.hpp"
#include "io/text.hpp"
#include "projector/stacks/view_vectors.hpp"

namespace suptomo {
namespace {

constexpr int geometry_format = 1;

class Entry {
 public:
  Entry(std::string_view key, const toml::node& node) : key_(key), node_(node) {}

  template <class Value>
  [[nodiscard]] Value as(std::string_view wanted) const {
    const std::optional<Value> value = node_.value<Value>();
    if (!value || node_.is_boolean() != std::is_same_v<Value, bool>) {
      refuse("line {}: {} is not {}: correct it", node_.source().begin.line, key_, wanted);
    }
    return *value;
  }
  [[nodiscard]] double number() const { return as<double>("a number, without quotes"); }
  [[nodiscard]] bool flag() const { return as<bool>("true or false"); }

  [[nodiscard]] int count() const {
    const double value = number();
    require(value == std::floor(value) && value >= 1 && value <= 2e9,
            "line {}: {} is {}: give a whole number from 1 up", node_.source().begin.line, key_,
            value);
    return static_cast<int>(value);
  }

  void read_angles(const Path& folder, GeometrySettings& settings) const {
    if (node_.is_array()) {
      settings.angles = numbers("an angle");
    } else {
      settings.parse_angles(as<std::string>("a list, \"START:STOP\" or the name of a file"),
                            folder);
    }
  }

  [[nodiscard]] Table vectors(const Path& folder) const {
    if (!node_.is_array()) {
      return read_vectors(folder / as<std::string>("a list of lists, or the name of a file"));
    }
    Table lines;
    for (Index view = 0; const toml::node& line : *node_.as_array()) {
      const std::vector<double> values =
          line.is_array() ? Entry(key_, line).numbers("a coordinate") : std::vector<double>{};
      if (view == 0) {
        lines.resize(std::ssize(*node_.as_array()), std::ssize(values));
      }
      require(
          !values.empty() && std::ssize(values) == lines.cols(),
          "line {}: the vectors are not lists of one length: give 12 numbers for each view, or 6",
          line.source().begin.line);
      std::ranges::copy(values, lines.row(view++).begin());
    }
    return lines;
  }

  [[nodiscard]] std::vector<double> place() const {
    return parse_middle(node_.is_array() ? fmt::to_string(fmt::join(numbers("a coordinate"), ","))
                                         : text());
  }

  [[nodiscard]] std::string text() const { return as<std::string>("text"); }
  [[nodiscard]] Center number_or(Center (*parse)(const std::string&)) const {
    return node_.is_string() ? parse(text()) : number();
  }

 private:
  [[nodiscard]] std::vector<double> numbers(std::string_view name_of_each) const {
    std::vector<double> list;
    for (const toml::node& each : *node_.as_array()) {
      list.push_back(Entry(name_of_each, each).number());
    }
    return list;
  }

  std::string_view key_;
  const toml::node& node_;
};

}  // namespace

GeometrySettings parse_geometry_file(std::string_view bytes, const Path& folder) {
  const toml::table table = parse_toml(bytes);
  if (const toml::node* format = table.get("format")) {
    require(Entry("format", *format).count() <= geometry_format,
            "is in a format newer than {}: use a newer suptomo", geometry_format);
  }
  GeometrySettings settings;
  using Setter = std::function<void(const Entry&)>;
  const std::map<std::string_view, Setter> setters = {
      {"format", [](const Entry&) {}},
      {"angles", [&](const Entry& entry) { entry.read_angles(folder, settings); }},
      {"endpoint", [&](const Entry& entry) { settings.endpoint = entry.flag(); }},
      {"radians", [&](const Entry& entry) { settings.radians = entry.flag(); }},
      {"views", [&](const Entry& entry) { settings.views = entry.count(); }},
      {"rays", [&](const Entry& entry) { settings.rays = entry.count(); }},
      {"spacing", [&](const Entry& entry) { settings.spacing = entry.number(); }},
      {"center", [&](const Entry& entry) { settings.center = entry.number_or(parse_center); }},
      {"size", [&](const Entry& entry) { settings.size = entry.count(); }},
      {"pixel", [&](const Entry& entry) { settings.pixel = entry.number(); }},
      {"source_distance", [&](const Entry& entry) { settings.source_distance = entry.number(); }},
      {"detector_distance",
       [&](const Entry& entry) { settings.detector_distance = entry.number(); }},
      {"cone", [&](const Entry& entry) { settings.cone = entry.flag(); }},
      {"joint", [&](const Entry& entry) { settings.joint = entry.flag(); }},
      {"rows", [&](const Entry& entry) { settings.rows = entry.count(); }},
      {"row_spacing", [&](const Entry& entry) { settings.row_spacing = entry.number(); }},
      {"center_row",
       [&](const Entry& entry) { settings.center_row = entry.number_or(parse_center_row); }},
      {"tilt", [&](const Entry& entry) { settings.tilt = entry.number_or(parse_tilt); }},
      {"feed", [&](const Entry& entry) { settings.feed = entry.number(); }},
      {"lean", [&](const Entry& entry) { settings.lean = entry.number(); }},
      {"curved", [&](const Entry& entry) { settings.curved = entry.flag(); }},
      {"vectors", [&](const Entry& entry) { settings.vectors = entry.vectors(folder); }},
      {"align", [&](const Entry& entry) { settings.align = entry.flag(); }},
      {"axes", [&](const Entry& entry) { settings.axes = entry.text(); }},
      {"horizontal_axis", [&](const Entry& entry) { settings.horizontal_axis = entry.flag(); }},
      {"saturated", [&](const Entry& entry) { settings.saturated = entry.number(); }},
      {"slices", [&](const Entry& entry) { settings.slices = entry.count(); }},
      {"bin", [&](const Entry& entry) { settings.bin = entry.count(); }},
      {"middle", [&](const Entry& entry) { settings.middle = entry.place(); }},
      {"unit", [&](const Entry& entry) { settings.unit = parse_unit(entry.text()); }},
  };
  std::vector<std::string_view> keys;
  keys.reserve(setters.size());
  for (const auto& setter : setters) {
    keys.push_back(setter.first);
  }
  for (const auto& [key, node] : table) {
    std::string name(key.str());
    std::replace(name.begin(), name.end(), '-', '_');
    const auto setter = setters.find(name);
    require(!node.is_table(),
            "line {}: {} is a section, and this file has none: put all keys at the top",
            key.source().begin.line, excerpt(key.str()));
    if (setter == setters.end()) {
      refuse("line {}: there is no key {}: did you mean '{}'?", key.source().begin.line,
             excerpt(key.str()), nearest_name(name, keys));
    }
    setter->second(Entry(name, node));
  }
  return settings;
}

GeometrySettings read_geometry_file(const Path& file) {
  const std::string bytes = read_file(file);
  return naming(file, [&] { return parse_geometry_file(bytes, file.parent_path()); });
}

std::string geometry_file_text(const ScanGeometry& geometry, const Grid& grid) {
  std::string text = fmt::format("format = {}\n", geometry_format);
  if (geometry.angles == even_angles(geometry.views())) {
    text += fmt::format("angles = \"0:180\"\nviews = {}\n", geometry.views());
  } else {
    text += "angles = [\n";
    for (const Degrees angle : geometry.angles) {
      text += fmt::format("  {},\n", angle.value);
    }
    text += "]\n";
  }
  text += fmt::format("rays = {}\nspacing = {}\n", geometry.rays, geometry.spacing);
  if (geometry.center) {
    text += fmt::format("center = {}\n", *geometry.center);
  }
  if (geometry.fan) {
    text += fmt::format("source_distance = {}\ndetector_distance = {}\n",
                        geometry.fan->source_distance, geometry.fan->detector_distance);
  }
  return text + fmt::format("size = {}\npixel = {}\n", grid.size, grid.pixel);
}

std::string geometry_file_text(const Acquisition& geometry, const VolumeGrid& grid,
                               std::string_view unit) {
  std::string text = fmt::format("rows = {}\nunit = \"{}\"\n", geometry.rows, unit);
  if (geometry.plane.fan && (geometry.cone || geometry.needs_vectors())) {
    text += "cone = true\n";
  }
  if (geometry.cone) {
    text += fmt::format("slices = {}\n", grid.slices);
  }
  if (geometry.needs_vectors()) {
    text =
        fmt::format("format = {}\nrays = {}\nsize = {}\npixel = {}\n{}vectors = [\n",
                    geometry_format, geometry.plane.rays, grid.plane.size, grid.plane.pixel, text);
    const Table lines = to_vectors(geometry);
    for (const auto& line : lines.rowwise()) {
      text += fmt::format("  [{}],\n", fmt::join(line.begin(), line.end(), ", "));
    }
    return text + "]\n";
  }
  text = geometry_file_text(geometry.plane, grid.plane) + text;
  if (geometry.row_spacing) {
    text += fmt::format("row_spacing = {}\n", *geometry.row_spacing);
  }
  if (geometry.center_row) {
    text += fmt::format("center_row = {}\n", *geometry.center_row);
  }
  const Orbit& orbit = geometry.orbit;
  for (const auto& [key, value] : {std::pair("tilt", geometry.tilt.value + orbit.roll.value),
                                   {"feed", orbit.feed},
                                   {"lean", orbit.lean.value}}) {
    text += value != 0 ? fmt::format("{} = {}\n", key, value) : "";
  }
  return orbit.curved ? text + "curved = true\n" : text;
}

std::string vectors_text(const Table& lines) {
  std::string text;
  for (const auto& line : lines.rowwise()) {
    text += fmt::format("{}\n", fmt::join(line.begin(), line.end(), " "));
  }
  return text;
}

}  // namespace suptomo
