// A folder of TIFF projections, with the file in which a laboratory scanner describes them: Nikon's
// NAME.xtekct or Bruker's NAME.log. Both hold lines of key=value under [sections].
//
// Neither maker says in the file which way its offsets and angles count, and their readers
// disagree. So the center, the tilt, the sense of rotation and the offsets' signs are left to the
// data.

#include <cctype>
#include <map>

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr Index longest_description = 1 << 20;

/// The keys of such a file, in any letter case. The first of two that have one name counts.
class KeyFile {
 public:
  explicit KeyFile(const Path& file) {
    const std::string text = decode_text(read_start(file, longest_description));
    for (const std::string_view line : split(text, '\n')) {
      const std::size_t sign = std::min(line.find('='), line.size());
      values_.emplace(in_lower_case(trim(line.substr(0, sign))),
                      trim(line.substr(std::min(sign + 1, line.size()))));
    }
  }

  [[nodiscard]] bool has(std::string_view key) const {
    return values_.contains(in_lower_case(key));
  }
  [[nodiscard]] std::string text(std::string_view key) const {
    return has(key) ? values_.at(in_lower_case(key)) : "";
  }

  /// Throws if the key is missing and there is no `usual` value. A decimal comma is read too.
  [[nodiscard]] double number(std::string_view key, std::optional<double> usual = {}) const {
    std::string value = text(key);
    if (value.empty() && usual) {
      return *usual;
    }
    std::ranges::replace(value, ',', '.');
    const double number = parse_number(value).value_or(NAN);
    require(std::isfinite(number),
            "has no number for {}: correct that line, or give a pattern of the TIFF files and the "
            "geometry as flags",
            key);
    return number;
  }

 private:
  std::map<std::string, std::string> values_;
};

bool is_nikon(const Path& file) { return in_lower_case(file.extension().string()) == ".xtekct"; }

bool is_bruker(const Path& file) {
  if (in_lower_case(file.extension().string()) != ".log") {
    return false;
  }
  const KeyFile keys(file);
  return keys.has("[Acquisition]") && keys.has("Object to Source (mm)");
}

/// Opens the files whose names are the prefix and a number. If they have been renamed, the folder's
/// series is taken.
DataFile open_projections(const Path& folder, const std::string& prefix,
                          const std::string& dataset) {
  std::string pattern;
  for (const char letter : prefix) {
    pattern += std::string_view("*?[\\").find(letter) != std::string_view::npos
                   ? std::string{'\\', letter}
                   : std::string{letter};
  }
  std::error_code ignored;
  const bool is_there = std::ranges::any_of(
      std::filesystem::directory_iterator(folder, ignored), [&](const auto& entry) {
        const std::string name = entry.path().filename();
        return name.starts_with(prefix) &&
               std::isdigit(static_cast<unsigned char>(name[prefix.size()])) != 0 &&
               in_lower_case(name).find(".tif") != std::string::npos;
      });
  DataFile opened = open_image_series(
      is_there && !prefix.empty() ? folder / (pattern + "[0-9]*") : folder, dataset);
  opened.chosen().check_shape();
  opened.slice_axis = 1;
  return opened;
}

/// Counts the views, with those whose files are missing.
Index all_views(const DataFile& opened) {
  return opened.times.has_gaps ? opened.times.frames : opened.data->shape()[0];
}

/// Leaves it to the data on which side of the detector's middle the source's plane lies.
void set_source_row(DataFile& opened, double row) {
  const double other = static_cast<double>(opened.data->shape()[1]) - 1 - row;
  opened.geometry.center_row = row;
  opened.geometry.other_center_row =
      std::abs(other - row) > 2 ? std::optional(other) : std::nullopt;
}

/// Sets what both makers' files say alike. Scanners often repeat the first view at the end, and do
/// not agree on whether that counts.
void describe_scan(DataFile& opened, double promised_views, double columns, double rows) {
  const std::vector<Index>& shape = opened.data->shape();
  require(static_cast<double>(shape[1]) == rows && static_cast<double>(shape[2]) == columns,
          "describes projections of {} x {} pixels, but they have {} x {}: give a pattern of the "
          "TIFF files, and the geometry as flags",
          rows, columns, shape[1], shape[2]);
  require(std::abs(static_cast<double>(all_views(opened)) - promised_views) <= 1,
          "describes {} projections, but there are {}: copy them all, or give a pattern of the "
          "TIFF files and the geometry as flags",
          promised_views, shape[0]);
  opened.geometry.cone = true;
  opened.geometry.center = FindCenter{};
  opened.geometry.unit = "mm";
  opened.geometry.sense_is_open = true;
}

/// The scanner has divided by its flat field already, and left the open beam at this level.
void set_white_level(DataFile& opened, double level) {
  opened.flat = opened.flat_after = opened.dark = nullptr;
  opened.flat_level = level;
  std::erase_if(opened.notes, [](const std::string& note) { return note.ends_with(" field"); });
}

std::vector<double> equal_steps(Index count, double first, double step) {
  std::vector<double> angles(count);
  for (Index view = 0; view < count; ++view) {
    angles[view] = first + static_cast<double>(view) * step;
  }
  return angles;
}

/// Reads the last run of lines "NUMBER ANGLE …" whose numbers count up, from NAME.ang or a
/// _ctdata.txt beside the description.
std::vector<double> nikon_angle_table(const Path& description) {
  const Path folder = description.parent_path();
  const std::string name = description.stem();
  for (const Path& file :
       {folder / (name + ".ang"), folder / (name + "_ctdata.txt"), folder / "_ctdata.txt"}) {
    std::string text = decode_text(read_start(file, longest_description * 16));
    std::ranges::replace(text, ':', ' ');
    std::ranges::replace(text, ',', '.');
    std::vector<double> run;
    double last = NAN;
    for (const std::string_view line : split(text, '\n')) {
      const std::vector<std::string_view> words = split_words(line);
      const double number = words.size() >= 2 ? parse_number(words[0]).value_or(NAN) : NAN;
      const double angle = words.size() >= 2 ? parse_number(words[1]).value_or(NAN) : NAN;
      if (!std::isfinite(number + angle)) {
        continue;
      }
      run.resize(number == std::exchange(last, number) + 1 ? run.size() : 0);
      run.push_back(angle);
    }
    if (!run.empty()) {
      return run;
    }
  }
  return {};
}

DataFile open_nikon(const Path& description, const std::string& dataset) {
  const KeyFile keys(description);
  std::error_code ignored;
  const Path inner = description.parent_path() / keys.text("InputFolderName");
  const std::string name = keys.text(keys.has("InputName") ? "InputName" : "Name");
  DataFile opened = open_projections(
      is_directory(inner, ignored) ? inner : description.parent_path(),
      name + (keys.has("InputSeparator") ? keys.text("InputSeparator") : "_"), dataset);
  opened.format = "TIFF files of a Nikon scanner";
  describe_scan(opened, keys.number("Projections"), keys.number("DetectorPixelsX"),
                keys.number("DetectorPixelsY"));
  set_white_level(opened, keys.number("WhiteLevel"));
  GeometrySettings& geometry = opened.geometry;
  geometry.source_distance = keys.number("SrcToObject");
  geometry.detector_distance = keys.number("SrcToDetector");
  geometry.spacing = keys.number("DetectorPixelSizeX");
  geometry.row_spacing = keys.number("DetectorPixelSizeY");
  if (keys.number("ObjectRoll", 0) != 0 ||
      keys.number("CentreOfRotationTop", 0) != keys.number("CentreOfRotationBottom", 0)) {
    geometry.tilt = FindCenter{};
  }
  const double pitch = keys.number("DetectorPixelSizeY");
  const double rows = keys.number("DetectorPixelsY");
  if (const double offset = keys.number("DetectorOffsetY", 0) / pitch; std::abs(offset) > 1) {
    set_source_row(opened, (rows - 1) / 2 + offset);
  }
  // A lean that bends the detector's corners by less than a quarter of a pixel is passed over.
  if (const double lean = keys.number("ObjectTilt", 0);
      std::abs(to_radians({lean}).value) * rows * keys.number("DetectorPixelsX") * pitch >
      keys.number("SrcToDetector")) {
    geometry.lean = lean;
    geometry.lean_sign_is_open = true;
  }
  if (const std::string unit = in_lower_case(keys.text("Units")); !unit.empty()) {
    const bool is_known =
        unit == "nm" || unit == "um" || unit == "mm" || unit == "cm" || unit == "m";
    geometry.unit = is_known       ? std::optional(unit)
                    : unit == "µm" ? std::optional<std::string>("um")
                                   : std::nullopt;
    if (!geometry.unit) {
      opened.notes.push_back(
          fmt::format("its lengths are in {}, and the image is per that unit", excerpt(unit)));
    }
  }
  // The object turns clockwise, as seen from above.
  const Index views = all_views(opened);
  const double first = -keys.number("InitialAngle", 0);
  std::vector<double> table = nikon_angle_table(description);
  table.resize(std::ssize(table) == views || std::ssize(table) == views + 1 ? views : 0);
  std::ranges::transform(table, table.begin(),
                         [&, start = table.empty() ? 0 : table.front()](double angle) {
                           return first - (angle - start);
                         });
  const double step = keys.number("AngularStep", table.empty() ? std::nullopt : std::optional(0.0));
  const std::vector<double> steps = equal_steps(views, first, -step);
  // The table is the finer of the two, but is known to be wrong at times.
  const bool agrees = std::ranges::equal(table, steps, [&](double listed, double stepped) {
    return step == 0 || std::abs(listed - stepped) < std::max(std::abs(step) / 2, 0.1);
  });
  geometry.angles = agrees ? table : steps;
  geometry.other_angles = agrees ? std::vector<double>{} : table;
  return opened;
}

DataFile open_bruker(const Path& description, const std::string& dataset) {
  const KeyFile keys(description);
  DataFile opened =
      open_projections(description.parent_path(), keys.text("Filename Prefix"), dataset);
  opened.format = "TIFF files of a Bruker scanner";
  const double rows = keys.number("Number of Rows");
  describe_scan(opened, keys.number("Number of Files"), keys.number("Number of Columns"), rows);
  if (in_lower_case(keys.text("Flat Field Correction")) != "off" || !opened.flat) {
    set_white_level(
        opened, keys.number("Reference Intensity", std::exp2(keys.number("Depth (bits)", 16)) - 1));
  }
  const std::string path = in_lower_case(keys.text("Scanning Trajectory"));
  require(path.empty() || path == "round",
          "describes a scan along a {}: give a pattern of the TIFF files, and the geometry as "
          "flags with --feed",
          excerpt(path));
  GeometrySettings& geometry = opened.geometry;
  const double source = keys.number("Object to Source (mm)");
  const double camera = keys.number("Camera to Source (mm)", source);
  geometry.source_distance = source;
  geometry.detector_distance = camera;
  // The image's pixel is that at the axis. Unlike the camera's, it includes the binning.
  const double binning =
      parse_number(split(keys.text("Camera binning") + "x", 'x').front()).value_or(1);
  geometry.spacing =
      (keys.has("Image Pixel Size (um)") ? keys.number("Image Pixel Size (um)") * camera / source
                                         : keys.number("Camera Pixel Size (um)") * binning) /
      1000;
  if (keys.number("Image Rotation", 0) != 0) {
    geometry.tilt = FindCenter{};
  }
  set_source_row(opened, rows - 1 - keys.number("Optical Axis (line)", (rows - 1) / 2));
  const bool clockwise = in_lower_case(keys.text("Rotation Direction")) == "cw";
  geometry.angles =
      equal_steps(all_views(opened), 0, (clockwise ? -1 : 1) * keys.number("Rotation Step (deg)"));
  if (const double parts = keys.number("Number of connected scans", 1); parts > 1) {
    opened.warnings.push_back(
        fmt::format("is one of {:g} connected scans, and the volume has only that part: "
                    "reconstruct the others from their own logs",
                    parts));
  }
  return opened;
}

}  // namespace

std::optional<Path> scanner_file_at(const Path& path) {
  std::error_code ignored;
  const auto describes = [&](const Path& file) {
    return is_regular_file(file, ignored) && (is_nikon(file) || is_bruker(file));
  };
  if (!is_directory(path, ignored)) {
    return describes(path) ? std::optional(Path(".") / path) : std::nullopt;
  }
  std::vector<Path> found;
  for (const auto& entry : std::filesystem::directory_iterator(path, ignored)) {
    if (!entry.path().filename().string().starts_with('.') && describes(entry.path())) {
      found.push_back(entry.path());
    }
  }
  // The description of a reconstruction repeats that of its scan.
  const auto is_repeat = [](const Path& file) {
    const std::string name = in_lower_case(file.stem().string());
    return name.ends_with("_rec") || name.ends_with("_rectmp") || name.ends_with("_recon");
  };
  const bool has_original = !std::ranges::all_of(found, is_repeat);
  std::erase_if(found, [&](const Path& file) {
    return is_repeat(file) && (has_original || !is_nikon(file));
  });
  std::ranges::sort(found);
  if (found.size() > 1) {
    refuse("holds several scans, among them {} and {}: name one of those files",
           found[0].filename().string(), found[1].filename().string());
  }
  return found.empty() ? std::nullopt : std::optional(found.front());
}

DataFile open_scanner_files(const Path& description, const std::string& dataset) {
  DataFile opened =
      is_nikon(description) ? open_nikon(description, dataset) : open_bruker(description, dataset);
  opened.notes.push_back(
      fmt::format("the geometry that is not given comes from {}", description.filename().string()));
  return opened;
}

}  // namespace suptomo
