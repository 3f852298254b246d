#include <suptomo/convex_sets.hpp>

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("a projection is the nearest point of its set", "[solvers]") {
  Dice dice(9);
  const Vector low = dice.vector(5);
  const ConvexSets sets = {box_set(low, low.array() + 0.5F), ball_set(dice.vector(5), 0.7),
                           half_space_set(dice.vector(5), -0.3)};
  for (const auto& set : sets) {
    const auto nearest = [&](Vector x) {
      set->project(x);
      return x;
    };
    for (int trial = 0; trial < 50; ++trial) {
      // Seen from P x, every point of the set makes an obtuse angle with x.
      const Vector x = dice.vector(5, -3, 3);
      CHECK((x - nearest(x)).dot(nearest(dice.vector(5, -3, 3)) - nearest(x)) < 1e-4);
      CHECK(relative_error(nearest(nearest(x)), nearest(x)) < 1e-5);
    }
    CHECK_THROWS_AS(nearest(Vector::Zero(4)), InputError);
  }
  CHECK_THROWS_WITH(box_set(low, low.array() - 1), Says("empty"));
  CHECK_THROWS_WITH(half_space_set(Vector::Zero(2), 1), Says("no direction"));
}

TEST_CASE("steering finds the lowest point of a cut ball", "[solvers]") {
  class RightOfThree final : public ConvexSet {
    void project(Vector& x) const override { x[0] = std::max(x[0], 3.0F); }
  };
  const ConvexSets sets = {ball_set(Vector::Zero(2), 5), std::make_shared<RightOfThree>()};
  const LinearCost height(Vector{{0, 1}});
  for (const auto make : {sequential_projections, simultaneous_projections}) {
    const Result result = superiorize(*make(sets, Vector::Zero(2), 1), *descent_steering(height),
                                      *largest_distance(sets), {.epsilon = 1e-4});
    CHECK(result.summary.status == Status::compatible);
    CHECK(relative_error(result.image, Vector{{3, -4}}) < 1e-3);
  }
}

TEST_CASE("simultaneous projections end midway between sets that do not meet", "[solvers]") {
  const ConvexSets sets = {ball_set(Vector{{0, 0}}, 1), ball_set(Vector{{6, 0}}, 3)};
  const auto algorithm = simultaneous_projections(sets, Vector{{0, 9}});
  Vector x = algorithm->start();
  for (int pass = 0; pass < 100; ++pass) {
    algorithm->apply(x);
  }
  CHECK(relative_error(x, Vector{{2, 0}}) < 1e-5);
  CHECK(largest_distance(sets)->value(x) == Approx(1));
}

}  // namespace
}  // namespace suptomo
