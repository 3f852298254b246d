#include "io/angle_list.hpp"

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/open_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

bool has_word(const std::vector<std::string>& words,
              std::initializer_list<std::string_view> wanted) {
  return std::ranges::find_first_of(words, wanted) != words.end();
}

/// Picks the list from a file of arrays that has no layout with angles.
AngleList only_angle_array(const DataFile& opened) {
  std::vector<DatasetPointer> lists = distinct(opened.datasets);
  std::erase_if(lists, [](const DatasetPointer& each) { return each->list_length() == 0; });
  if (lists.size() > 1) {
    std::erase_if(lists, [](const DatasetPointer& each) { return !is_angle_name(each->leaf()); });
  }
  if (lists.size() == 1) {
    return read_angle_array(*lists.front());
  }
  require(opened.datasets.size() == 1,
          "say which array holds the angles, as in --angles FILE:NAME: {}",
          listing(opened.datasets));
  return read_angle_array(*opened.datasets.front());
}

}  // namespace

bool is_angle_name(std::string_view name) {
  const std::vector<std::string> words = lower_case_words(name);
  const bool is_angle =
      has_word(words, {"angle", "angles", "ang", "theta", "thetas", "tilt", "tilts", "rotation",
                       "rot", "omega", "phi", "deg", "degrees", "rad", "radians", "winkel"}) ||
      name.find("θ") != std::string_view::npos;
  // These belong to other frames, or are something else that has to do with angles.
  return is_angle && !has_word(words, {"white", "dark", "flat", "fan", "cone", "step", "error",
                                       "offset", "speed", "index", "axis", "two"});
}

std::optional<bool> names_radians(std::string_view text) {
  const std::vector<std::string> words = lower_case_words(text);
  if (has_word(words, {"rad", "rads", "radian", "radians"})) {
    return true;
  }
  if (has_word(words, {"deg", "degs", "degree", "degrees"}) ||
      text.find("°") != std::string_view::npos) {
    return false;
  }
  return std::nullopt;
}

AngleList read_angle_array(Dataset& array) {
  array.check_shape();
  require(!array.is_stack() && array.long_axes() <= 1,
          "holds a table ({}), where a list is needed: keep one row or one column",
          array.description());
  const Table values = array.read();
  to_array(values);
  const std::string units(trim(array.units()));
  const std::optional<bool> radians = names_radians(units.empty() ? array.leaf() : units);
  require(units.empty() || radians, "the angles in {} have the unit {}: give --angles in degrees",
          array.name(), excerpt(units));
  return {{values.data(), values.data() + values.size()}, radians, array.name()};
}

AngleList read_angle_file(const Path& file_and_name) {
  const NamedArray named = split_file_and_name(file_and_name.string());
  AngleList angles;
  if (is_text_file(named.file)) {
    const std::string bytes = read_file(named.file);
    angles = naming(named.file, [&] { return parse_angle_text(bytes, named.name); });
  } else {
    const DataFile opened = open_data_file(named.file, named.name);
    angles = naming(named.file, [&] {
      if (!named.name.empty()) {
        require(opened.data != nullptr, "has no array {}: name one of {}", excerpt(named.name),
                listing(opened.datasets));
        return read_angle_array(*opened.data);
      }
      return opened.angles ? *opened.angles : only_angle_array(opened);
    });
    angles.values = opened.times.of_views(angles.values);
  }
  angles.source = named.file.string() + (angles.source.empty() ? "" : ":") + angles.source;
  return angles;
}

std::optional<AngleList> angles_among_arrays(const DataFile& file) {
  const Dataset& data = *file.data;
  const auto view_axes =
      std::span(data.shape()).first(std::min<std::size_t>(data.shape().size(), 2));
  std::vector<DatasetPointer> lists = file.datasets;
  std::erase_if(lists, [&](const DatasetPointer& each) {
    return !is_angle_name(each->leaf()) || !each->problem().empty() || data.long_axes() < 2 ||
           std::ranges::count(view_axes, each->list_length()) == 0;
  });
  std::ranges::stable_sort(lists, std::greater{}, [&](const DatasetPointer& each) {
    return std::ranges::mismatch(each->name(), data.name()).in1 - each->name().begin();
  });
  for (const DatasetPointer& list : lists) {
    // Beamlines record every motor, also those that stand still.
    if (const Table values = list->read(); values.maxCoeff() > values.minCoeff()) {
      return read_angle_array(*list);
    }
  }
  return std::nullopt;
}

std::optional<Path> angle_file_beside(const DataFile& file) {
  std::vector<Path> names;
  for (const char* ending : {".tlt", ".rawtlt"}) {
    names.push_back(Path(file.path).replace_extension(ending));
    names.emplace_back(file.path.string() + ending);
    // IMOD names an aligned stack after the raw one, whose angles it keeps.
    const std::string stem = file.path.stem();
    for (const std::string_view suffix : {"_ali", "_preali"}) {
      if (stem.ends_with(suffix)) {
        names.push_back(file.path.parent_path() /
                        (stem.substr(0, stem.size() - suffix.size()) + ending));
      }
    }
  }
  for (const char* name : {"angles.txt", "angles.csv", "theta.txt", "theta.csv"}) {
    names.push_back(file.folder() / name);
  }
  const auto found = std::ranges::find_if(names, [&](const Path& name) {
    std::error_code ignored;
    return is_regular_file(name, ignored) && !equivalent(name, file.path, ignored);
  });
  return found != names.end() ? std::optional(*found) : std::nullopt;
}

}  // namespace suptomo
