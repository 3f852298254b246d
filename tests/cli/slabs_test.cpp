// Joined slices that are made in slabs must be as good as those that are made in one piece.

#include "tests/support/scan_files.hpp"

namespace suptomo {
namespace {

/// Reconstructs whole, and in slabs of about 30 rows.
void compare_slabs(const std::vector<Ellipsoid>& phantom, const StackGeometry& geometry) {
  const ScanFile scan(phantom, geometry, 2e4);
  const double pitch = geometry.row_pitch();
  // Voxels are cubes, so the phantom is stretched until its rows lie one pixel apart.
  std::vector<Ellipsoid> stretched = phantom;
  for (Ellipsoid& each : stretched) {
    each.center.z() *= geometry.plane.spacing / pitch;
    each.radii.z() *= geometry.plane.spacing / pitch;
  }
  const Vector truth =
      digitize(stretched, {{geometry.plane.rays, geometry.plane.spacing}, geometry.rows});
  const std::string flags =
      fmt::format("--joint --angles 0:180 --spacing {} --row-spacing {} --tilt {}",
                  geometry.plane.spacing, pitch, geometry.tilt.value);
  CHECK(scan.record(flags).warnings.empty());
  const double whole_error = relative_error(scan.image(), truth);
  const RunRecord record = scan.record(flags + " --memory 0.0813");
  REQUIRE(record.slabs.value_or(std::vector<PartRecord>{}).size() > 2);
  CHECK(record.warnings.empty());
  CHECK(size_found(record, "drift") == 0);
  CHECK(relative_error(scan.image(), truth) < 1.1 * whole_error);
}

StackGeometry slab_geometry(int rows, double row_spacing, Degrees tilt) {
  return {.plane = {even_angles(16), 32, 0.6},
          .rows = rows,
          .cone = false,
          .row_spacing = row_spacing,
          .tilt = tilt};
}

TEST_CASE("slabs take their weight from the object, although the middle is air", "[cli][long]") {
  std::vector<Ellipsoid> bodies = body_with_inclusions(18.6, 4.5);
  std::ranges::copy(body_with_inclusions(-18.6, 4.5), std::back_inserter(bodies));
  compare_slabs(bodies, slab_geometry(80, 0.6, {}));
}

TEST_CASE("slabs of a tilted detector read all the rows that they run through", "[cli][long]") {
  const double tilt = GENERATE(0, 2, 16);
  CAPTURE(tilt);
  compare_slabs(body_with_inclusions(0, 6), slab_geometry(112, 0.15, {tilt}));
}

TEST_CASE("the ends of a round head are no drift, tilt or erratic detector", "[cli][long]") {
  const Scratch scratch;
  const double tilt = GENERATE(0, 2);
  CAPTURE(tilt);
  expect_exit(0,
              fmt::format("simulate --views 16 --rays 32 --rows 112 --row-spacing .14 --tilt {} "
                          "--photons 1e5 --out",
                          tilt),
              {scratch / "scan"});
  const Vector truth = read_volume(scratch / "scan/phantom.npy").second;
  const auto error_with = [&](const std::string& flags) {
    expect_exit(0, "reconstruct --joint --slice-axis 1 " + flags + " --out",
                {scratch / "out", scratch / "scan/sinogram.npy"});
    const RunRecord record = read_record(scratch / "out");
    CHECK(record.warnings.empty());
    CHECK(size_found(record, "drift") < 0.05);
    CHECK(size_found(record, "detectors") == 0);
    return relative_error(volume_in(scratch / "out"), truth);
  };
  CHECK(error_with("--memory .0811") < 1.1 * error_with(""));
}

}  // namespace
}  // namespace suptomo
