#include "runs/input/scan_setting_list.hpp"

namespace suptomo {

Settings settings_of(GeometryRequest& request) {
  GeometrySettings& given = request.given;
  Settings settings;
  append(settings,
         {field_setting("geometry", request.file,
                        "A TOML file with these keys [geometry.toml beside the sinogram]", "FILE"),
          field_setting(
              "angles", request.angles,
              "START:STOP in equal steps without STOP, FILE, FILE:COLUMN, or an array in the "
              "scan's file; degrees [the file's, else 0:180]",
              "ANGLES"),
          field_setting("endpoint", given.endpoint, "The last view is at STOP"),
          field_setting("radians", given.radians, "The angles are in radians"),
          field_setting("spacing", given.spacing, "Detector pitch [1]"),
          {"center", "C", "Where the axis falls, in rays from 0, or auto [the middle]", "",
           [&given](const std::string& text) { given.center = parse_center(text); }},
          field_setting("size", given.size, "Pixels a side [the number of rays]"),
          field_setting("pixel", given.pixel, "Pixel side [the pitch at the axis]"),
          field_setting("source-distance", given.source_distance, "Flat fan beam: source to axis"),
          field_setting("detector-distance", given.detector_distance,
                        "Flat fan beam: source to detector"),
          field_setting("every", request.every, "Use views 0, N, 2N, ...")},
         "Geometry");
  append(
      settings,
      {field_setting("cone", given.cone,
                     "The stack (views, rows, rays) is a cone beam; give both distances"),
       field_setting("rows", given.rows, "Detector rows"),
       field_setting("row-spacing", given.row_spacing, "Detector pitch along the axis [--spacing]"),
       {"center-row", "R", "The row of the source's plane, or auto [the middle]", "",
        [&given](const std::string& text) { given.center_row = parse_center_row(text); }},
       {"tilt", "DEGREES", "The detector's turn in its own plane, or auto [0]", "",
        [&given](const std::string& text) { given.tilt = parse_tilt(text); }},
       field_setting("slices", given.slices,
                     "Slices of the volume, whose voxels are cubes [the rows]"),
       field_setting("bin", given.bin,
                     "Average N x N detector pixels first; other flags count unbinned ones [1]"),
       field_setting("joint", given.joint,
                     "Couple the slices of a parallel or fan stack by a criterion in 3D"),
       {"unit", "nm|um|mm|cm|m", "The unit of the lengths, for the image's files", "",
        [&given](const std::string& text) { given.unit = parse_unit(text); }}},
      "Volumes");
  append(settings,
         {field_setting("feed", given.feed, "A helix: the rise along +z in each turn"),
          field_setting("lean", given.lean,
                        "Laminography: the source's angle above the plane z = 0", "DEGREES"),
          field_setting("curved", given.curved, "The detector is an arc about the source"),
          field_setting(
              "vectors", request.vectors,
              "Any geometry: a line for each view, with the source or the rays' direction, the "
              "detector's middle, and the steps to the next ray and row",
              "FILE")},
         "Other orbits");
  return settings;
}

Settings settings_of(ScanRequest& request) {
  Settings settings;
  append(
      settings,
      {field_setting("dataset", request.dataset,
                     "The array to read from a file of several, or the series from a folder",
                     "NAME"),
       field_setting("slice", request.slice,
                     "Of a stack: I, I:J without J, or all [the middle one]", "SLICES"),
       field_setting("slice-axis", request.slice_axis,
                     "0 for a stack of sinograms, 1 for a stack of projections"),
       field_setting("axes", request.geometry.given.axes,
                     "The order of a stack's axes [views,rows,rays]", "ORDER"),
       field_setting("horizontal-axis", request.geometry.given.horizontal_axis,
                     "The axis of rotation lies along the stored rows; other flags count in the "
                     "transposed frames"),
       field_setting("align", request.geometry.given.align,
                     "Find each view's shift, undo it, and list it in shifts.csv"),
       field_setting("saturated", request.geometry.given.saturated,
                     "Readings from this count on are known only to be at least that", "COUNT"),
       field_setting("use-views", request.use_views, "Read only these views, without J [all]",
                     "I:J"),
       field_setting("skip-views", request.skip_views, "Leave out these views, as in 3,17,40:44",
                     "LIST"),
       field_setting("use-rays", request.use_rays, "Read only these columns of the detector [all]",
                     "I:J"),
       field_setting("use-rows", request.use_rows, "Read only these rows of the detector [all]",
                     "I:J"),
       field_setting("transpose", request.transpose, "The views are columns"),
       field_setting("flat", request.flat, "Flat fields, or one number; the data are then counts",
                     "FILE"),
       field_setting("flat-after", request.flat_after,
                     "Flat fields from after the scan; each view gets a blend of both", "FILE"),
       field_setting("dark", request.dark, "Dark fields, or one number", "FILE"),
       field_setting("open-beam", request.open_beam, "Columns that see only air, as the flat field",
                     "I:J"),
       field_setting("line-integrals", request.line_integrals,
                     "The data are line integrals, however they look"),
       field_setting("repair", request.repair, "Interpolate line integrals that are NaN or Inf"),
       field_setting("negate", request.negate, "The line integrals have the wrong sign"),
       field_setting("hardening", request.hardening,
                     "Against beam hardening: b becomes b + C2 b^2 + C3 b^3; or auto", "C2[,C3]")},
      "Data");
  append(settings,
         {field_setting("paganin", request.paganin,
                        "Retrieve the phase for a material with this delta / beta"),
          field_setting("energy", request.energy, "The photons' energy, in keV"),
          field_setting("propagation", request.propagation,
                        "The metres from the object to the detector"),
          field_setting("pixel-metres", request.pixel_metres,
                        "The width of a detector pixel, in metres")},
         "Phase retrieval");
  append(settings, settings_of(request.geometry));
  return settings;
}

}  // namespace suptomo
