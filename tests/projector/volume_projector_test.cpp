#include <suptomo/volume_phantom.hpp>
#include <suptomo/volume_projector.hpp>

#include "core/vector_math.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Voxels range from a fifth of a row to four rows, and the volume may miss part of the detector.
std::pair<StackGeometry, VolumeGrid> odd_stack(Dice& dice) {
  const double pixel = std::exp(dice.between(-1.2, 1));
  VolumeGrid grid{{3 + dice.below(9), pixel}, 1 + dice.below(45), dice.between(-4, 4)};
  StackGeometry geometry{
      .plane = {.rays = 3 + dice.below(16)}, .rows = 1 + dice.below(50), .cone = dice.below(5) > 0};
  for (int view = 0; view < 4; ++view) {
    geometry.plane.angles.push_back({view == 0 ? 90 : dice.between(-400, 400)});
  }
  const double source = grid.plane.size * pixel * dice.between(0.8, 4);
  geometry.plane.fan = FanBeam{source, source * dice.between(1, 1.6)};
  geometry.plane.center = dice.between(0, geometry.plane.rays);
  geometry.row_spacing = dice.between(0.7, 1.4);
  geometry.center_row = dice.between(-3, geometry.rows + 3);
  grid.slices = geometry.cone ? grid.slices : geometry.rows;
  return {geometry, grid};
}

StackGeometry head_cone(int pixels, std::vector<Degrees> angles) {
  return {.plane = {.angles = std::move(angles),
                    .rays = pixels,
                    .spacing = 32.0 / pixels,
                    .fan = FanBeam{40, 60}},
          .rows = pixels};
}

TEST_CASE("the volume projector agrees with its twin and its adjoint, on odd geometries",
          "[projector]") {
  const MachineGuard guard;
  for (const std::string& set : instruction_sets()) {
    cap_instruction_set(set);
    Dice dice(15);
    for (int trial = 0; trial < 40; ++trial) {
      INFO(set << ", trial " << trial);
      const auto [geometry, grid] = odd_stack(dice);
      const VolumeProjector fast(geometry, grid);
      const PlainVolumeProjector plain(geometry, grid);
      const Vector x = dice.vector(fast.columns(), 0, 1);
      const Vector y = dice.vector(fast.rows(), 0, 1);
      CHECK(relative_error(fast.forward(x), plain.forward(x)) < 2e-6);
      CHECK(relative_error(fast.back(y), plain.back(y)) < 2e-6);
      CHECK(relative_error(fast.squared_row_norms(), plain.squared_row_norms()) < 2e-6);
      CHECK(dot(fast.forward(x), y) == Approx(dot(x, fast.back(y))).epsilon(1e-6));

      const Vector gains = dice.vector(fast.rows(), 0, 0.002);
      Vector swept = x;
      Vector expected = x;
      fast.sweep({fast.all_views(), y, gains, 0.7}, swept);
      plain.sweep({plain.all_views(), y, gains, 0.7}, expected);
      CHECK(relative_error(swept, expected) < 1e-5);
    }
  }
}

TEST_CASE("ART on a volume never moves away from a solution, at any relaxation below 2",
          "[projector]") {
  Dice dice(16);
  for (int trial = 0; trial < 30; ++trial) {
    const auto [geometry, grid] = odd_stack(dice);
    const VolumeProjector projector(geometry, grid);
    const Vector solution = dice.vector(projector.columns(), 0, 1);
    Art art(projector, projector.forward(solution), {.relaxation = 1.95});
    Vector x = art.start();
    for (int pass = 0; pass < 3; ++pass) {
      const double before = distance(x, solution);
      art.apply(x);
      CHECK(distance(x, solution) <= before * (1 + 1e-5));
    }
  }
}

TEST_CASE("a volume's projections have the same bits on any number of threads", "[projector]") {
  const MachineGuard guard;
  const VolumeProjector projector(head_cone(50, even_angles(3, {10}, {200})), {{40, 0.5}, 45});
  const Vector start = Dice(17).vector(projector.columns());
  const auto all_three = [&](int count) {
    set_threads(count);
    Vector x = projector.back(projector.forward(start));
    Art(projector, Vector::Ones(projector.rows())).apply(x);
    return x;
  };
  CHECK(same_bits(all_three(1), all_three(3)));
}

TEST_CASE("projections of a digitized ellipsoid approach the exact ones", "[projector]") {
  const std::vector<Ellipsoid> phantom = {{{1, -2, 3}, {4, 2.5, 3}, {25}, 0.2}};
  const auto error = [&](int size, Degrees tilt) {
    StackGeometry geometry = head_cone(size, {{20}, {135}, {250}});
    geometry.plane.center = 0.45 * size;
    geometry.center_row = 0.6 * size;
    geometry.tilt = tilt;
    const VolumeGrid grid{{size, 18.0 / size}, size};
    const Vector upright =
        VolumeProjector(geometry.upright(), grid).forward(grid.pack(digitize(phantom, grid)));
    return relative_error(geometry.unpack(retilt(upright, geometry.upright(), tilt)),
                          simulate(phantom, geometry, {.photons = 0, .scatter = 0}));
  };
  for (const Degrees tilt : {Degrees{0}, Degrees{8}}) {
    CHECK(error(96, tilt) < 0.025);
    CHECK(error(96, tilt) < 0.6 * error(48, tilt));
  }
}

TEST_CASE("a point is seen where the convention says", "[projector]") {
  StackGeometry geometry = head_cone(64, {{30}});
  geometry.tilt = {5};
  const double turn = to_radians({5}).value;
  const double depth = 40 - 2 * 0.5 + 3 * std::sqrt(0.75);
  const double u = 60 * (2 * std::sqrt(0.75) + 3 * 0.5) / (depth * 0.5);
  const double v = -60 * 4 / (depth * 0.5);
  CHECK(ray_integral({{.center = {2, 3, 4}, .radii = {0.01, 0.01, 0.01}}}, geometry, 0,
                     31.5 + u * std::cos(turn) + v * std::sin(turn),
                     31.5 + v * std::cos(turn) - u * std::sin(turn)) == Approx(0.02));
}

TEST_CASE("the source's plane of a cone is a fan beam", "[projector]") {
  StackGeometry geometry = head_cone(31, even_angles(7, {0}, {360}));
  const VolumeGrid grid{{20, 0.9}, 5};
  const Vector image = Dice(18).vector(grid.plane.pixels(), 0, 1);
  const Vector stack = VolumeProjector(geometry, grid).forward(grid.pack(image.replicate(5, 1)));
  const Vector middle_row = stack(Eigen::seq(15, Eigen::indexing::last, 31));
  CHECK(relative_error(middle_row, PlainProjector(geometry.plane, grid.plane).forward(image)) <
        1e-6);
}

}  // namespace
}  // namespace suptomo
