#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Half of the draws put rays along edges, through corners, or a hair's breadth from an axis.
PlainProjector random_projector(Dice& dice, int draw) {
  const int size = 1 + dice.below(draw % 12 == 0 ? 200 : 40);
  const Grid grid{size,
                  draw % 2 == 0 ? std::pow(4, dice.between(-1, 1)) : (1 + dice.below(16)) / 4.0};
  ScanGeometry geometry{.rays = draw % 10 == 3 ? 1 : 1 + dice.below(90)};
  for (int view = draw % 7 == 0 ? 3 : 0; view < 4; ++view) {
    const double nudge = dice.below(2) == 0 ? 0 : std::pow(10, dice.between(-8, 0));
    geometry.angles.push_back(
        {dice.below(2) == 0 ? dice.between(-360, 360) : 45 * dice.below(8) + nudge});
  }
  if (draw % 5 == 0) {
    geometry.center = dice.between(-5, geometry.rays + 5);
  }
  if (draw % 3 == 0) {
    const double source = size * grid.pixel * dice.between(0.75, 5);
    geometry.fan = FanBeam{source, source * dice.between(1, 2)};
  }
  return {geometry, grid};
}

/// The length of a line in one pixel, by clipping it against the four sides.
double clipped_length(const Line& line, const Grid& grid, int row, int column) {
  double enter = -1e9;
  double leave = 1e9;
  for (const auto& [start, rate] : {std::pair(line.offset * line.cos - grid.x(column), -line.sin),
                                    std::pair(line.offset * line.sin - grid.y(row), line.cos)}) {
    enter = std::max(enter, (-std::copysign(grid.pixel / 2, rate) - start) / rate);
    leave = std::min(leave, (std::copysign(grid.pixel / 2, rate) - start) / rate);
  }
  return std::max(0.0, leave - enter);
}

TEST_CASE("weights are the lengths of the rays in the pixels", "[projector]") {
  const Grid grid{7, 0.8};
  ScanGeometry geometry{
      .angles = {{17}, {45}, {101}, {-203.5}}, .rays = 12, .spacing = 0.7, .center = 5.2};
  geometry.fan = GENERATE(std::optional<FanBeam>(), FanBeam{9, 14});
  const PlainProjector projector(geometry, grid);
  const Eigen::MatrixXd weights = to_sparse(projector);
  const Eigen::MatrixXd expected =
      Eigen::MatrixXd::NullaryExpr(weights.rows(), weights.cols(), [&](Index ray, Index pixel) {
        return clipped_length(projector.line(ray), grid, static_cast<int>(pixel / 7),
                              static_cast<int>(pixel % 7));
      });
  CHECK((weights - expected).cwiseAbs().maxCoeff() < 1e-8);
}

TEST_CASE("a fan's rays join the source to the detector", "[projector]") {
  const ScanGeometry geometry{.angles = {{90}}, .rays = 5, .spacing = 2, .fan = FanBeam{10, 25}};
  const Line line = geometry.line(0, 4);
  CHECK(line.cos * 10 == Approx(line.offset));
  CHECK(line.cos * -15 + line.sin * 4 == Approx(line.offset));
}

TEST_CASE(
    "a ray along an edge gives half to each side, and one through corners nothing to the neighbors",
    "[projector]") {
  const Vector image = (Vector(4) << 1, 2, 4, 8).finished();
  const PixelProjector edges({.angles = {{0}, {90}}, .rays = 5}, {2, 1});
  CHECK(edges.forward(image) == (Vector(10) << 0, 2.5, 7.5, 5, 0, 0, 6, 7.5, 1.5, 0).finished());
  const PixelProjector corners({.angles = {{45}, {135}}, .rays = 1}, {2, 1});
  CHECK(relative_error(corners.forward(image), Eigen::Vector2f(9, 6) * std::sqrt(2.0F)) < 1e-6);
  CHECK(to_sparse(corners).nonZeros() == 4);
}

TEST_CASE("the sparse geometry has its known number of crossing rays", "[projector]") {
  const PlainProjector projector(sparse_geometry(), head_grid);
  CHECK((projector.squared_row_norms().array() > 0).count() == 18'524);
}

TEST_CASE("the kernels agree with the plain projector, and are adjoint, on every instruction set",
          "[projector]") {
  const MachineGuard guard;
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    Dice dice(1);
    for (int draw = 0; draw < 240; ++draw) {
      CAPTURE(name, draw);
      const PlainProjector plain = random_projector(dice, draw);
      const PixelProjector fast(plain.geometry(), plain.grid());
      const Vector x = dice.vector(plain.columns(), -0.5, 1);
      const Vector y = dice.vector(plain.rows(), -0.5, 1);
      const Vector forward = fast.forward(x);
      const Vector back = fast.back(y);
      CHECK(relative_error(forward, plain.forward(x)) < 3e-5);
      CHECK(relative_error(back, plain.back(y)) < 3e-5);
      CHECK(std::abs(forward.dot(y) - x.dot(back)) <= 1e-5 * forward.norm() * y.norm());
    }
  }
}

/// Compares the kernels of every instruction set with the plain projector, on a grid of two bands.
void check_across_bands(const ScanGeometry& geometry, Dice& dice, double forward_tolerance,
                        double back_tolerance) {
  const PlainProjector plain(geometry, {139, 1});
  const Vector x = dice.vector(plain.columns(), -0.5, 1);
  const Vector y = dice.vector(plain.rows(), -0.5, 1);
  const Vector forward = plain.forward(x);
  const Vector back = plain.back(y);
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    CAPTURE(name);
    const PixelProjector fast(geometry, plain.grid());
    CHECK((fast.forward(x) - forward).cwiseAbs().maxCoeff() <
          forward_tolerance * forward.maxCoeff());
    CHECK((fast.back(y) - back).cwiseAbs().maxCoeff() < back_tolerance * back.maxCoeff());
    // A back-projection must leave nothing in the margins for a later projection to find.
    CHECK(fast.forward(Vector::Zero(plain.columns())).isZero(0));
  }
}

TEST_CASE("sheared kernels agree with the plain projector at every angle and across bands",
          "[projector]") {
  const MachineGuard guard;
  const double spacing = GENERATE(0.72, 1.0, 2.0, 5.3, 50.0);
  Dice dice(3);
  ScanGeometry geometry{
      .angles = {{0}, {90}}, .rays = static_cast<int>(150 / spacing), .spacing = spacing};
  for (int view = 0; view < 90; ++view) {
    geometry.angles.push_back({4 * view + dice.between(0, 4)});
  }
  CAPTURE(spacing);
  check_across_bands(geometry, dice, 1e-5, 3e-5);
}

TEST_CASE("a fan's kernels agree with the plain projector at every angle and across bands",
          "[projector]") {
  const MachineGuard guard;
  const double spacing = GENERATE(0.3, 1.0, 2.0);
  const double source = GENERATE(170.0, 900.0);
  Dice dice(5);
  ScanGeometry geometry{.angles = {{0}, {45}, {90}},
                        .rays = static_cast<int>(130 / spacing),
                        .spacing = spacing,
                        .fan = FanBeam{source, source}};
  for (int view = 0; view < 30; ++view) {
    geometry.angles.push_back({12 * view + dice.between(0, 12)});
  }
  CAPTURE(spacing, source);
  check_across_bands(geometry, dice, 3e-5, 1e-4);
}

TEST_CASE("a fast sweep is the plain one, view by view and row by row", "[projector]") {
  Dice dice(2);
  for (int draw = 0; draw < 60; ++draw) {
    CAPTURE(draw);
    const PlainProjector plain = random_projector(dice, draw);
    const PixelProjector fast(plain.geometry(), plain.grid());
    const Vector data = plain.forward(dice.vector(plain.columns(), 0, 1));
    const Vector norms = plain.squared_row_norms();
    const Vector gains = (norms.array() > 0).select(norms.cwiseInverse(), 0.0F);
    const std::vector<int> views = plain.all_views();
    Vector expected = Vector::Zero(plain.columns());
    Vector found = expected;
    plain.sweep({views, data, gains, 0.1}, expected);
    fast.sweep({views, data, gains, 0.1}, found);
    CHECK(relative_error(found, expected) < 1e-4);

    // Projections on the rows never lead away from a solution, however much the rays overlap.
    const Vector solution = dice.vector(plain.columns(), 0, 1);
    found.setZero();
    fast.sweep({views, plain.forward(solution), gains, 1.9, true}, found);
    CHECK((found - solution).norm() <= 1.0001 * solution.norm());
  }
}

TEST_CASE("ART takes a view's even rays before its odd ones when pixels are as wide as the pitch",
          "[projector]") {
  const PixelProjector fast({.angles = even_angles(5, {3}), .rays = 31}, {30, 1});
  const Eigen::MatrixXf matrix = Eigen::MatrixXd(to_sparse(fast)).cast<float>();
  const Vector data = fast.forward(Dice(3).vector(fast.columns(), 0, 1));
  Vector expected = Vector::Zero(fast.columns());
  for (Index view = 0; view < 5; ++view) {
    for (Index turn = 0; turn < 31; ++turn) {
      const Index row = 31 * view + 2 * turn % 31;
      expected += (data[row] - matrix.row(row).dot(expected)) / matrix.row(row).squaredNorm() *
                  matrix.row(row).transpose();
    }
  }
  Vector found = Vector::Zero(fast.columns());
  fast.sweep({fast.all_views(), data, fast.squared_row_norms().cwiseInverse(), 1, true}, found);
  CHECK(relative_error(found, expected) < 1e-5);
}

TEST_CASE("a bad geometry is refused with its cause", "[projector]") {
  const ScanGeometry good{.angles = even_angles(3), .rays = 5};
  CHECK_THROWS_WITH(PixelProjector(good, {0, 1}), Says("size"));
  CHECK_THROWS_WITH(PixelProjector(good, {5, NAN}), Says("pixel"));
  CHECK_THROWS_WITH(PixelProjector({.angles = {{INFINITY}}, .rays = 5}, {5, 1}), Says("angle"));
  CHECK_THROWS_WITH(PixelProjector({.angles = {{0}}, .rays = 5, .fan = FanBeam{2, 4}}, {5, 1}),
                    Says("through the grid"));
  CHECK_THROWS_WITH(PixelProjector(good, {5, 1}).forward(Vector(24)), Says("24 values"));
}

}  // namespace
}  // namespace suptomo
