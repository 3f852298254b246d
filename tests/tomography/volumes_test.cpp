#include "tests/support/cone_scans.hpp"
#include "tests/support/flawed_scans.hpp"
#include "tomography/calibrate/stack_axis.hpp"

namespace suptomo {
namespace {

const MethodOptions fdk{.method = Method::fbp, .filter = Filter::hann};

Vector slice_of(const Vector& volume, const VolumeGrid& grid, int slice) {
  return volume.segment(slice * grid.plane.pixels(), grid.plane.pixels());
}

/// Gives the greatest departure from the density among the voxels within a radius of the axis.
double unevenness(const Vector& slice, const Grid& grid, double radius, double density) {
  double most = 0;
  for (int pixel = 0; pixel < slice.size(); ++pixel) {
    const int row = pixel / grid.size;
    const bool inside = std::hypot(grid.x(pixel % grid.size), grid.y(row)) < radius;
    most = std::max(most, inside ? std::abs(slice[pixel] / density - 1) : 0);
  }
  return most;
}

TEST_CASE("FDK in the source's plane is the fan's filtered back-projection", "[tomography]") {
  const MachineGuard guard;
  const StackGeometry geometry = whole_cone(33, 30);
  const Vector stack = head_stack(geometry);
  const Grid plane = head_cube(30).plane;
  const Vector sinogram = stack.reshaped(33 * 33, 30).middleRows(Index{16} * 33, 33).reshaped();
  for (const std::string& set : instruction_sets()) {
    cap_instruction_set(set);
    CHECK(relative_error(
              slice_of(reconstruct_volume(geometry, {plane, 9}, stack, fdk).image, {plane, 9}, 4),
              filtered_back_projection(geometry.plane, plane, sinogram, Filter::hann)) < 1e-4);
  }
}

TEST_CASE("short scans, offset and tilted detectors give FDK's error, with no ring or shading",
          "[tomography]") {
  const VolumeGrid grid = head_cube(40);
  const StackGeometry full = whole_cone(48, 96);
  StackGeometry offset = full;
  offset.plane.rays = 31;
  offset.plane.center = 6.3;
  StackGeometry tilted = full;
  tilted.tilt = {3};
  tilted.center_row = 21.2;
  const double usual =
      head_error(reconstruct_volume(full, grid, head_stack(full), fdk).image, grid);
  const std::vector<Ellipsoid> ball = {{{0.5, 0, 0}, {8, 8, 8}, {}, 0.2}};
  for (const StackGeometry& geometry : {whole_cone(48, 60, {225}), offset, tilted}) {
    CHECK(head_error(reconstruct_volume(geometry, grid, head_stack(geometry), fdk).image, grid) <
          1.5 * usual);
    const Vector volume =
        reconstruct_volume(geometry, grid, simulate(ball, geometry, {.photons = 0, .scatter = 0}),
                           fdk)
            .image;
    CHECK(unevenness(slice_of(volume, grid, 20), grid.plane, 6, 0.2) < 0.015);
  }
}

TEST_CASE("the default method fits short scans and offset detectors as well as full ones",
          "[tomography][long]") {
  const VolumeGrid grid = head_cube(32);
  const StackGeometry full = whole_cone(40, 48);
  StackGeometry offset = full;
  offset.plane.rays = 26;
  offset.plane.center = 5.3;
  const auto error = [&](const StackGeometry& geometry) {
    const CorrectedResult result =
        reconstruct_flawed_volume(geometry, grid, head_stack(geometry, 1e5));
    CHECK(codes_of(result.warnings).empty());
    return head_error(result.image, grid);
  };
  const double usual = error(full);
  CHECK(error(whole_cone(40, 30, {225})) < 1.5 * usual);
  CHECK(error(offset) < 1.5 * usual);
}

TEST_CASE("from 24 noisy views the default has under half of FDK's error", "[tomography][long]") {
  const StackGeometry geometry = whole_cone(64, 24);
  const VolumeGrid grid = head_cube(56);
  const Vector stack = head_stack(geometry, 2e4);
  const CorrectedResult result = reconstruct_flawed_volume(geometry, grid, stack);
  CHECK(result.summary.status == Status::compatible);
  CHECK(codes_of(result.warnings).empty());
  CHECK(head_error(result.image, grid) <
        0.5 * head_error(reconstruct_volume(geometry, grid, stack, fdk).image, grid));
}

TEST_CASE("an object that is longer than the detector keeps its end slices", "[tomography]") {
  StackGeometry geometry = whole_cone(32, 36);
  geometry.rows = 14;
  const VolumeGrid grid{{32, 0.625}, 14};
  const Vector stack =
      simulate({{{0.4, 0, 0}, {7, 7, 500}, {}, 0.2}}, geometry, {.photons = 1e6, .scatter = 0});
  for (const Vector& volume : {reconstruct_volume(geometry, grid, stack, fdk).image,
                               reconstruct_flawed_volume(geometry, grid, stack).image}) {
    for (const int slice : {1, 12}) {
      CHECK(unevenness(slice_of(volume, grid, slice), grid.plane, 5, 0.2) < 0.08);
    }
  }
}

TEST_CASE("rings, drift, zingers and a dead row are corrected in a stack", "[tomography][long]") {
  const StackGeometry geometry = whole_cone(48, 36);
  const VolumeGrid grid = head_cube(40);
  const Vector clean = head_stack(geometry, 1e5);
  Dice dice(31);
  Vector flawed = clean + dice.vector(geometry.view_size(), -0.1, 0.1).replicate(36, 1);
  auto views = flawed.reshaped(geometry.view_size(), 36);
  views.rowwise() += dice.vector(36, -0.1, 0.1).transpose();
  views.middleRows(Index{20} * 48, 48).setConstant(NAN);
  for (int hit = 0; hit < 100; ++hit) {
    flawed[dice.below(static_cast<int>(flawed.size()))] -= 3;
  }
  const CorrectedResult result = reconstruct_flawed_volume(geometry, grid, flawed);
  const auto size_of = [&](const std::string& name) {
    const auto found = std::ranges::find(result.corrections, name, &FoundFlaw::name);
    return found != result.corrections.end() ? found->size : 0;
  };
  CHECK(size_of("rings") == Approx(0.058).epsilon(0.25));
  CHECK(size_of("drift") == Approx(0.058).epsilon(0.25));
  CHECK(size_of("outliers") == Approx(100).epsilon(0.25));
  CHECK(size_of("dead") == 48 * 36);
  CHECK(head_error(result.image, grid) <
        1.5 * head_error(reconstruct_flawed_volume(geometry, grid, clean).image, grid));
}

TEST_CASE("the center and the tilt of a cone are found, and a wrong tilt is warned of",
          "[tomography]") {
  StackGeometry geometry = whole_cone(72, 40);
  geometry.plane.center = 38.3;
  geometry.tilt = {GENERATE(-3.0, 1.5)};
  const Vector stack = head_stack(geometry, 1e5);
  StackGeometry guess = whole_cone(72, 40);
  const auto read = [&](int row) {
    return Measurements{stack.reshaped(72 * 72, 40).middleRows(Index{row} * 72, 72).reshaped()};
  };
  const AxisEstimate found = find_tilt({guess, read});
  CHECK(found.center.value().center == Approx(38.3).margin(0.3));
  CHECK(found.tilt.value().tilt.value == Approx(geometry.tilt.value).margin(0.15));
  guess.plane.center = 38.3;
  CHECK(codes_of(reconstruct_flawed_volume(guess, head_cube(24), stack, {}, {.max_iterations = 0})
                     .warnings) == "tilt");
}

TEST_CASE("every method that is offered for volumes meets its epsilon", "[tomography]") {
  const StackGeometry geometry = whole_cone(16, 12);
  const VolumeGrid grid = head_cube(14);
  const Vector stack = head_stack(geometry, 1e3);
  const double epsilon =
      1.3 * (project_volume(geometry, grid, digitize(ellipsoid_head(), grid)) - stack).norm();
  for (MethodOptions options : std::vector<MethodOptions>{
           {},
           {.method = Method::paper, .steps = {.step_decay = 0.99}},
           {.method = Method::asd_pocs},
           {.algorithm = AlgorithmKind::sart},
           {.algorithm = AlgorithmKind::cg, .criterion = CriterionKind::none},
           {.criterion = CriterionKind::anisotropic_tv},
           {.criterion = CriterionKind::huber_tv}}) {
    options.epsilon = epsilon;
    const Result result = reconstruct_volume(geometry, grid, stack, options);
    CHECK(result.summary.status == Status::compatible);
    CHECK((project_volume(geometry, grid, result.image) - stack).norm() <= 1.001 * epsilon);
  }
  CHECK_THROWS_WITH(reconstruct_volume(geometry, grid, stack, {.method = Method::exact}),
                    Says("not offered"));
  CHECK_THROWS_WITH(reconstruct_volume(geometry, grid, stack, {.criterion = CriterionKind::haar}),
                    Says("not offered"));
}

}  // namespace
}  // namespace suptomo
