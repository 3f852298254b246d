#include "runs/input/scan_settings.hpp"

#include "core/require.hpp"

namespace suptomo {
namespace {

/// Takes angles that the user has not named. Without a unit, a span of at most 2π is taken for
/// radians.
void adopt_angles(AngleList list, bool is_guess, GeometrySettings& settings, Watcher& watcher) {
  constexpr double widest_radians = 6.5;
  constexpr std::size_t fewest_to_tell = 8;
  const bool unit_is_open = !list.radians && !settings.radians;
  if (unit_is_open) {
    const auto [least, most] = std::ranges::minmax(list.values);
    list.radians = list.values.size() >= fewest_to_tell && most - least < widest_radians;
  }
  settings.take_angles(list);
  settings.views.reset();
  if (is_guess || unit_is_open) {
    watcher.note(fmt::format("the angles come from {}, and are taken as {}", list.source,
                             settings.radians.value_or(false) ? "radians" : "degrees"));
  }
}

void adopt_angles_beside(const DataFile& file, GeometrySettings& settings, Watcher& watcher) {
  const std::optional<Path> beside = angle_file_beside(file);
  if (!beside) {
    return;
  }
  // A file that is named after the scan belongs to it. Any other may be of another scan in the
  // folder.
  if (beside->extension() == ".tlt" || beside->extension() == ".rawtlt") {
    adopt_angles(read_angle_file(*beside), true, settings, watcher);
    return;
  }
  try {
    const AngleList list = read_angle_file(*beside);
    require(std::ranges::count(file.chosen().shape(), std::ssize(list.values)) > 0,
            "{} has {} angles", beside->string(), list.values.size());
    adopt_angles(list, true, settings, watcher);
  } catch (const InputError& error) {
    watcher.note(fmt::format("a file of angles beside the scan is not used: {}", error.what()));
  }
}

/// A range of angles is also that of the files that are missing.
void spread_over_gaps(const FrameTimes& times, GeometrySettings& settings) {
  const Angles angles = settings.angles.value_or(AngleRange{});
  if (const auto* range = std::get_if<AngleRange>(&angles);
      range != nullptr && settings.views.value_or(static_cast<int>(times.frames)) == times.frames) {
    std::vector<double> list;
    std::ranges::transform(
        even_angles(static_cast<int>(times.frames), {range->start}, {range->stop},
                    settings.endpoint.value_or(false) ? Endpoint::included : Endpoint::excluded),
        std::back_inserter(list), &Degrees::value);
    settings.radians = settings.angles && settings.radians.value_or(false);
    settings.angles = std::move(list);
  }
}

/// Any length that the user gives may be in another unit, so the file's pixels then do not count.
void adopt_pixel_size(const DataFile& file, GeometrySettings& settings, Watcher& watcher) {
  if (!file.pixel_millimetres || settings.spacing || settings.row_spacing || settings.pixel ||
      settings.source_distance || settings.vectors || settings.middle || settings.feed ||
      settings.unit) {
    return;
  }
  std::tie(settings.spacing, settings.row_spacing) = *file.pixel_millimetres;
  settings.unit = "mm";
  watcher.note(
      fmt::format("the file's pixels are {:.6g} mm wide, so the image is per mm; with --spacing 1 "
                  "it is per pixel",
                  file.pixel_millimetres->first));
}

}  // namespace

GeometrySettings gather_settings(const GeometryRequest& request, const DataFile& file,
                                 Watcher& watcher) {
  GeometrySettings settings = request.settings(&file);
  if (!settings.has_views() && file.angles && !file.angles_are_guessed) {
    adopt_angles(*file.angles, false, settings, watcher);
  }
  settings.fill_from(file.geometry);
  const Path beside = file.folder() / "geometry.toml";
  std::error_code ignored;
  const bool is_on_disk = file.format != memory_format;
  if (is_on_disk && request.file.empty() && exists(beside, ignored)) {
    watcher.note(fmt::format("the geometry that is not given comes from {}", beside.string()));
    settings.fill_from(read_geometry_file(beside));
  }
  require(settings.has_views() || file.angles_problem.empty(), "{}: {}. Or give --angles",
          file.path.string(), file.angles_problem);
  if (!settings.has_views() && file.angles) {
    adopt_angles(*file.angles, true, settings, watcher);
  }
  if (is_on_disk && !settings.has_views()) {
    adopt_angles_beside(file, settings, watcher);
  }
  if (file.times.has_gaps && !settings.vectors) {
    spread_over_gaps(file.times, settings);
  }
  adopt_pixel_size(file, settings, watcher);
  settings.other_angles = file.times.of_views(settings.other_angles);
  if (auto* list =
          settings.angles ? std::get_if<std::vector<double>>(&*settings.angles) : nullptr) {
    *list = file.times.of_views(*list);
  }
  require_stack_effect(request.given, settings, settings.is_volume());
  return settings;
}

}  // namespace suptomo
