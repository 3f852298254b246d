#include "runs/input/shapes_file.hpp"

#include "core/require.hpp"
#include "io/text.hpp"
#include "io/toml_file.hpp"

namespace suptomo {
namespace {

constexpr int shapes_format = 1;

/// Reads a key with so many numbers. A single one stands for all. Without a fallback, it is needed.
Eigen::Vector3d numbers_of(const TomlSection& shape, std::string_view key, std::size_t count,
                           std::optional<double> fallback) {
  const TomlEntry* entry = shape.find(key);
  if (entry == nullptr) {
    require(fallback.has_value(), "line {}: this shape has no {}: give it one", shape.line, key);
    return Eigen::Vector3d::Constant(fallback.value_or(0));
  }
  Eigen::Vector3d numbers = Eigen::Vector3d::Ones();
  const bool fits = entry->values.size() == (entry->is_list ? count : 1);
  for (std::size_t index = 0; fits && index < count; ++index) {
    numbers[static_cast<Index>(index)] =
        parse_number(entry->values[entry->is_list ? index : 0]).value_or(NAN);
  }
  const bool is_size = key == "radii";
  require(fits && numbers.allFinite() && (!is_size || numbers.minCoeff() > 0),
          "line {}: {} needs {} finite number{}{}: correct it", entry->line, key, count,
          count > 1 ? "s" : "", is_size ? " above 0" : "");
  return numbers;
}

void add_shape(const TomlSection& shape, Shapes& shapes) {
  require(shape.name == "shape", "line {}: there is no section {}: begin each shape with [[shape]]",
          shape.line, excerpt(shape.name));
  for (const TomlEntry& entry : shape.entries) {
    require_known_key(entry, {"kind", "center", "radii", "angle", "density"});
  }
  const TomlEntry* named = shape.find("kind");
  const std::string kind = named == nullptr ? "ellipse"
                           : named->is_list ? ""
                                            : named->values.front();
  const std::size_t axes = kind == "ellipsoid" ? 3 : 2;
  constexpr std::array<std::string_view, 5> kinds = {"ellipse", "segment", "triangle", "rectangle",
                                                     "ellipsoid"};
  require(std::ranges::count(kinds, kind) > 0, "line {}: kind is {}: give one of {}",
          named != nullptr ? named->line : 0, excerpt(kind), fmt::join(kinds, ", "));
  const Eigen::Vector3d center = numbers_of(shape, "center", axes, 0);
  const Eigen::Vector3d radii = numbers_of(shape, "radii", axes, std::nullopt);
  const Degrees angle{numbers_of(shape, "angle", 1, 0).x()};
  const double density = numbers_of(shape, "density", 1, std::nullopt).x();
  if (kind == "ellipsoid") {
    shapes.ellipsoids.push_back({center, radii, angle, density});
  } else {
    using enum Object::Kind;
    const Object object{kind == "segment"    ? segment
                        : kind == "triangle" ? triangle
                                             : ellipse,
                        center.x(),
                        center.y(),
                        radii.x(),
                        radii.y(),
                        angle,
                        density};
    shapes.flat.push_back(kind == "rectangle" ? rectangle(object) : CutObject{object});
  }
  require(shapes.flat.empty() || shapes.ellipsoids.empty(),
          "line {}: ellipsoids make a volume, and the other kinds a slice: do not mix them",
          shape.line);
}

}  // namespace

Shapes parse_shapes(std::string_view toml) {
  const std::vector<TomlSection> sections = parse_toml_sections(toml);
  require_format(sections.front(), shapes_format);
  for (const TomlEntry& entry : sections.front().entries) {
    require(entry.key == "format",
            "line {}: {} belongs to no shape: begin each shape with [[shape]]", entry.line,
            excerpt(entry.key));
  }
  require(sections.size() > 1, "has no shapes: begin each with [[shape]]");
  Shapes shapes;
  std::for_each(sections.begin() + 1, sections.end(),
                [&](const TomlSection& each) { add_shape(each, shapes); });
  return shapes;
}

}  // namespace suptomo
