#include "cli/scan_flags.hpp"

#include "cli/numbers.hpp"

namespace suptomo {

void add_geometry_flags(CLI::App& command, GeometryRequest& request) {
  GeometrySettings& given = request.given;
  const auto set_center = [&given](const std::string& text) { given.center = parse_center(text); };
  for (CLI::Option* option : {
           command
               .add_option("--geometry", request.file,
                           "A TOML file with these keys [geometry.toml beside the sinogram]")
               ->type_name("FILE"),
           command
               .add_option("--angles", request.angles,
                           "START:STOP in equal steps without STOP, FILE, FILE:COLUMN, or an array "
                           "in the scan's file; degrees [the file's, else 0:180]")
               ->type_name("ANGLES"),
           command.add_flag_callback(
               "--endpoint", [&given] { given.endpoint = true; }, "The last view is at STOP"),
           command.add_flag_callback(
               "--radians", [&given] { given.radians = true; }, "The angles are in radians"),
           add_number(command, "--spacing", given.spacing, "Detector pitch [1]"),
           command
               .add_option_function<std::string>(
                   "--center", set_center,
                   "Where the axis falls, in rays from 0, or auto [the middle]")
               ->type_name("C"),
           add_number(command, "--size", given.size, "Pixels a side [the number of rays]"),
           add_number(command, "--pixel", given.pixel, "Pixel side [the pitch at the axis]"),
           add_number(command, "--source-distance", given.source_distance,
                      "Flat fan beam: source to axis"),
           add_number(command, "--detector-distance", given.detector_distance,
                      "Flat fan beam: source to detector"),
           add_number(command, "--every", request.every, "Use views 0, N, 2N, ..."),
       }) {
    option->group("Geometry");
  }
  for (CLI::Option* option : {
           command.add_flag_callback(
               "--cone", [&given] { given.cone = true; },
               "The stack (views, rows, rays) is a circular cone beam; give both distances"),
           add_number(command, "--rows", given.rows, "Detector rows"),
           add_number(command, "--row-spacing", given.row_spacing,
                      "Detector pitch along the axis [--spacing]"),
           add_number(command, "--center-row", given.center_row,
                      "The row of the source's plane [the middle]"),
           command
               .add_option_function<std::string>(
                   "--tilt", [&given](const std::string& text) { given.tilt = parse_tilt(text); },
                   "The detector's turn in its own plane, or auto [0]")
               ->type_name("DEGREES"),
           add_number(command, "--slices", given.slices,
                      "Slices of the volume, whose voxels are cubes [the rows]"),
           add_number(command, "--bin", given.bin,
                      "Average N x N detector pixels first; other flags count unbinned ones [1]"),
           command.add_flag_callback(
               "--joint", [&given] { given.joint = true; },
               "Couple the slices of a parallel or fan stack by a criterion in 3D"),
           command
               .add_option_function<std::string>(
                   "--unit", [&given](const std::string& text) { given.unit = parse_unit(text); },
                   "The unit of the lengths, for a volume's image.tif")
               ->type_name("nm|um|mm|cm|m"),
       }) {
    option->group("Volumes");
  }
}

void add_scan_flags(CLI::App& command, ScanRequest& request) {
  for (CLI::Option* option : {
           command
               .add_option("--dataset", request.dataset,
                           "The array to read from a file of several, or the series from a folder")
               ->type_name("NAME"),
           command
               .add_option("--slice", request.slice,
                           "Of a stack: I, I:J without J, or all [the middle one]")
               ->type_name("SLICES"),
           add_number(command, "--slice-axis", request.slice_axis,
                      "0 for a stack of sinograms, 1 for a stack of projections"),
           command
               .add_option("--use-views", request.use_views,
                           "Read only these views, without J [all]")
               ->type_name("I:J"),
           command.add_flag("--transpose", request.transpose, "The views are columns"),
           command
               .add_option("--flat", request.flat,
                           "Flat fields, or one number; the data are then counts")
               ->type_name("FILE"),
           command.add_option("--dark", request.dark, "Dark fields, or one number")
               ->type_name("FILE"),
           command
               .add_option("--open-beam", request.open_beam,
                           "Columns that see only air, as the flat field")
               ->type_name("I:J")
               ->excludes("--flat"),
           command
               .add_flag("--line-integrals", request.line_integrals,
                         "The data are line integrals, however they look")
               ->excludes("--flat", "--dark", "--open-beam"),
           command.add_flag("--repair", request.repair,
                            "Interpolate line integrals that are NaN or Inf"),
           command.add_flag("--negate", request.negate, "The line integrals have the wrong sign"),
           command
               .add_option("--hardening", request.hardening,
                           "Against beam hardening: b becomes b + C2 b^2 + C3 b^3; or auto")
               ->type_name("C2[,C3]"),
       }) {
    option->group("Data");
  }
  add_geometry_flags(command, request.geometry);
}

}  // namespace suptomo
