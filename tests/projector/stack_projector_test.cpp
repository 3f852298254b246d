#include "projector/stacks/stack_projector.hpp"

#include <Eigen/Geometry>

#include "core/vector_math.hpp"
#include "phantom/specimen.hpp"
#include "projector/stacks/view_vectors.hpp"
#include "tests/support/cone_scans.hpp"

namespace suptomo {
namespace {

enum class Freedom { any, leaning, upright, slice };

/// Gives views from any direction, with skewed and shifted detectors. Upright ones may count their
/// rays and rows either way.
Table random_vectors(Dice& dice, int views, Freedom freedom, bool has_source, double distance) {
  const auto any = [&](double size) -> Eigen::Vector3d {
    return dice.vector(3, -size, size).cast<double>();
  };
  const Index width = freedom == Freedom::slice ? 2 : 3;
  Table lines(views, width * (width + 1));
  for (int view = 0; view < views; ++view) {
    const bool is_free = freedom <= Freedom::leaning;
    const double stray = freedom == Freedom::any ? 10 : is_free ? 0.3 : 0;
    const Eigen::Matrix3d turn =
        Eigen::AngleAxisd(dice.between(-3, 3), (Eigen::Vector3d::UnitZ() + any(stray)).normalized())
            .toRotationMatrix();
    const double sign = dice.below(2) == 0 ? 1 : -1;
    Eigen::Matrix<double, 3, 4> vectors;
    vectors << (has_source ? Eigen::Vector3d(Eigen::Vector3d(0, -distance, 0) + any(2))
                           : Eigen::Vector3d::UnitY()),
        Eigen::Vector3d(0, distance / 3, 0) + any(2),
        Eigen::Vector3d(dice.between(0.5, 1.8), dice.between(-0.2, 0.2),
                        is_free ? dice.between(-0.2, 0.2) : 0),
        Eigen::Vector3d(0, 0, sign * dice.between(0.3, 2.5)) + any(is_free ? 0.15 : 0);
    lines.row(view) = (turn * vectors).topLeftCorner(width, width + 1).reshaped().transpose();
  }
  return lines;
}

StackProjector random_stack_projector(Dice& dice, int trial) {
  const auto freedom = static_cast<Freedom>(trial / 2 % 4);
  const bool is_slice = freedom == Freedom::slice;
  const bool has_source = trial % 2 == 0;
  const VolumeGrid grid{{1 + dice.below(12), dice.between(0.7, 1.4)},
                        is_slice ? 1 : 1 + dice.below(45),
                        is_slice ? 0 : dice.between(-2, 2)};
  const Shape detector{is_slice ? 1 : 1 + dice.below(40), 2 + dice.below(is_slice ? 80 : 12)};
  return {from_vectors(random_vectors(dice, 3, freedom, has_source, 50), detector, has_source),
          grid};
}

/// Takes every product from the rows in double precision.
class ByRows final : public LinearOperator {
 public:
  explicit ByRows(const LinearOperator& system) : system_(system) {}
  Index rows() const override { return system_.rows(); }
  Index columns() const override { return system_.columns(); }
  int views() const override { return system_.views(); }
  void row(Index index, std::vector<Weight>& weights) const override {
    system_.row(index, weights);
  }

 private:
  const LinearOperator& system_;
};

TEST_CASE("the projector of any vectors agrees with its twin and its adjoint", "[projector]") {
  const MachineGuard guard;
  for (const std::string& set : instruction_sets()) {
    cap_instruction_set(set);
    Dice dice(21);
    for (int trial = 0; trial < 48; ++trial) {
      INFO(set << ", trial " << trial);
      const StackProjector fast = random_stack_projector(dice, trial);
      const ByRows plain(fast);
      const Vector x = dice.vector(fast.columns(), 0, 1);
      const Vector y = dice.vector(fast.rows(), 0, 1);
      const auto agree = [](const Vector& found, const Vector& expected) {
        return distance(found, expected) <= 1e-5 * (norm(expected) + 1);
      };
      CHECK(agree(fast.forward(x), plain.forward(x)));
      CHECK(agree(fast.back(y), plain.back(y)));
      CHECK(agree(fast.squared_row_norms(), plain.squared_row_norms()));
      CHECK(dot(fast.forward(x), y) == Approx(dot(x, fast.back(y))).epsilon(2e-6));
    }
  }
}

TEST_CASE("ART along any vectors never moves away from a solution", "[projector]") {
  Dice dice(22);
  for (int trial = 0; trial < 48; ++trial) {
    INFO("trial " << trial);
    const StackProjector projector = random_stack_projector(dice, trial);
    const Vector solution = dice.vector(projector.columns(), 0, 1);
    const Vector data = projector.forward(solution);
    const Vector norms = projector.squared_row_norms();
    const Vector gains = (norms.array() > 1e-3F).select(norms.cwiseInverse(), 0.0F);
    Vector x = Vector::Zero(solution.size());
    for (int pass = 0; pass < 3; ++pass) {
      const double before = distance(x, solution);
      projector.sweep({projector.all_views(), data, gains, 1.9, true}, x);
      CHECK(distance(x, solution) <= before * (1 + 1e-5));
    }
  }
}

TEST_CASE("free vectors give the same bits on any number of threads", "[projector]") {
  const MachineGuard guard;
  Dice dice(23);
  for (const Freedom freedom : {Freedom::any, Freedom::leaning, Freedom::upright}) {
    const StackProjector projector(
        from_vectors(random_vectors(dice, 4, freedom, true, 150), {40, 200}, true), {{64, 1}, 30});
    const Vector start = dice.vector(projector.columns());
    const auto all_three = [&](int count) {
      set_threads(count);
      Vector x = projector.back(projector.forward(start));
      Art(projector, Vector::Ones(projector.rows())).apply(x);
      return x;
    };
    CHECK(same_bits(all_three(1), all_three(3)));
  }
}

TEST_CASE("on every orbit, projections of a digitized ellipsoid are near the exact ones",
          "[projector]") {
  const VolumeSpecimen specimen{{{{1, -2, 1.5}, {5, 3.5, 4}, {25}, 0.2}}};
  const VolumeGrid grid = head_cube(48);
  const StackGeometry circle = whole_cone(48, 3, {500});
  StackGeometry parallel = circle;
  parallel.plane.fan.reset();
  Dice dice(24);
  for (const Acquisition& geometry :
       {Acquisition(circle, {.feed = 9, .level_angle = {160}}), Acquisition(circle, {.lean = {35}}),
        Acquisition(circle, {.curved = true}), Acquisition(circle, {.curved = true, .roll = {8}}),
        Acquisition(parallel, {.feed = -5}), Acquisition(parallel, {.lean = {-60}}),
        from_vectors(random_vectors(dice, 5, Freedom::any, true, 50), {30, 30}, true),
        from_vectors(random_vectors(dice, 5, Freedom::upright, true, 50), {30, 30}, true)}) {
    CHECK(relative_error(project_stack(geometry, grid, digitize(specimen.ellipsoids, grid)),
                         mean_line_integrals(specimen, geometry)) < 0.06);
  }
}

TEST_CASE("vectors that are a circle become one, and others stay as they are", "[projector]") {
  Acquisition circle = whole_cone(20, 7);
  circle.plane.center = 8.2;
  circle.center_row = 11;
  circle.tilt = {3};
  Table lines = to_vectors(circle);
  const Acquisition found = from_vectors(lines, {20, 20}, true);
  CHECK(found.is_circle());
  CHECK(found.tilt.value == Approx(3));
  CHECK(found.plane.axis() == Approx(8.2));
  CHECK(found.plane.angles[6].value == Approx(circle.plane.angles[6].value));
  lines(2, 5) += 0.1;
  const Acquisition moved = from_vectors(lines, {20, 20}, true);
  CHECK_FALSE(moved.is_circle());
  CHECK((to_vectors(moved) - lines).abs().maxCoeff() < 1e-12);
}

TEST_CASE("vectors that are degenerate or miss the grid are refused with their line",
          "[projector]") {
  const Table sound = to_vectors(whole_cone(20, 7));
  const auto refuses = [&](const std::function<void(Table::RowXpr)>& spoil,
                           const std::string& words) {
    Table lines = sound;
    spoil(lines.row(4));
    CHECK_THROWS_WITH(require_views_of(from_vectors(lines, {20, 20}, true), head_cube(20)),
                      Says("line 5 ") && Says(words));
  };
  refuses([](auto line) { line[7] = NAN; }, "NaN");
  refuses([](auto line) { line.tail(3) = 0; }, "0 or parallel");
  refuses([](auto line) { line.tail(3) = line.segment(6, 3); }, "0 or parallel");
  refuses([](auto line) { line.head(3) = line.segment(3, 3); }, "detector's plane");
  refuses([](auto line) { line.segment(3, 3) = 2 * line.head(3); }, "looks away");
  refuses([](auto line) { line.segment(3, 3) += 60 * line.segment(6, 3); }, "miss the grid");
}

}  // namespace
}  // namespace suptomo
