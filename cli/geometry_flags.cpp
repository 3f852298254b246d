#include "cli/geometry_flags.hpp"

#include "cli/numbers.hpp"

namespace suptomo {

void GeometryFlags::define(CLI::App& command) {
  const auto set_center = [this](const std::string& text) { flags_.center = parse_center(text); };
  for (CLI::Option* option : {
           command
               .add_option("--geometry", file_,
                           "A TOML file with these keys [geometry.toml beside the sinogram]")
               ->type_name("FILE"),
           command
               .add_option("--angles", angles_,
                           "START:STOP in equal steps without STOP, or a file; degrees [0:180]")
               ->type_name("ANGLES"),
           command.add_flag_callback(
               "--endpoint", [this] { flags_.endpoint = true; }, "The last view is at STOP"),
           command.add_flag_callback(
               "--radians", [this] { flags_.radians = true; }, "The angles are in radians"),
           add_number(command, "--spacing", flags_.spacing, "Detector pitch [1]"),
           command
               .add_option_function<std::string>(
                   "--center", set_center,
                   "Where the axis falls, in rays from 0, or auto [the middle]")
               ->type_name("C"),
           add_number(command, "--size", flags_.size, "Pixels a side [the number of rays]"),
           add_number(command, "--pixel", flags_.pixel, "Pixel side [the pitch at the axis]"),
           add_number(command, "--source-distance", flags_.source_distance,
                      "Flat fan beam: source to axis"),
           add_number(command, "--detector-distance", flags_.detector_distance,
                      "Flat fan beam: source to detector"),
           add_number(command, "--every", every_, "Use views 0, N, 2N, ..."),
       }) {
    option->group("Geometry");
  }
}

GeometrySettings GeometryFlags::settings() const {
  GeometrySettings settings = flags_;
  if (angles_) {
    settings.angles = parse_angles(*angles_);
  }
  if (has_file()) {
    settings.fill_from(read_geometry_file(file_));
  }
  return settings;
}

int GeometryFlags::every() const {
  require_within("every", every_, 1, max_views);
  return every_;
}

ScanGeometry thinned(ScanGeometry geometry, int every) {
  std::vector<Degrees> kept;
  for (int view = 0; view < geometry.views(); view += every) {
    kept.push_back(geometry.angles[view]);
  }
  geometry.angles = std::move(kept);
  return geometry;
}

void review_angles(const ScanGeometry& geometry, const GeometrySettings& settings,
                   Console& console) {
  const auto [least, most] = std::ranges::minmax(geometry.angles, {}, &Degrees::value);
  const double span = most.value - least.value;
  const bool radians = settings.radians.value_or(false);
  if (geometry.views() > 1 && span < 6.5 && !radians) {
    console.warn(fmt::format(
        "the angles span only {:.2g} degrees: if they are in radians, add --radians", span));
  } else if (radians && span > 1500) {
    console.warn(fmt::format(
        "the angles span {:.0f} turns: if they are in degrees, leave out --radians", span / 360));
  }
}

}  // namespace suptomo
