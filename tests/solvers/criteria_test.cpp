#include "solvers/criteria/variation_descent.hpp"
#include "solvers/trials/plain_variation.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Has flat patches and zeros, where the criteria have kinks.
Vector patchy_image(Dice& dice, Index size) {
  const Vector values = dice.vector(size, -1, 2);
  return values.cwiseMax(0).cwiseMin(1);
}

std::unique_ptr<Criterion> criterion_number(int kind, Shape shape) {
  const SmallProblem tiny(4, 2);
  return make_criterion(tiny.projector, tiny.data, shape,
                        {.criterion = static_cast<CriterionKind>(kind),
                         .huber_delta = 0.3,
                         .weights = Dice(9).vector(shape.size(), 0, 2)});
}

TEST_CASE("the TV kernel agrees with the definition on every instruction set", "[solvers]") {
  const MachineGuard guard;
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    Dice dice(4);
    for (int draw = 0; draw < 120; ++draw) {
      const Shape shape{1 + dice.below(draw == 0 ? 1 : 12) + (draw == 0 ? 700 : 0),
                        draw == 0 ? 100 : draw / 2 + 1};
      const bool subgradient = draw % 2 == 1;
      CAPTURE(name, draw);
      const TotalVariation tv(shape, subgradient ? TotalVariation::Direction::subgradient
                                                 : TotalVariation::Direction::nonascending);
      const Vector x = patchy_image(dice, shape.size());
      const PlainVariation expected = plain_variation(x, shape, subgradient);
      Vector gradient;
      tv.gradient(x, gradient);
      CHECK(tv.value(x) == Approx(expected.value).epsilon(1e-6));
      CHECK(relative_error(gradient, expected.gradient) < 1e-5);
    }
  }
}

TEST_CASE("TV's steering in place takes the trials of the pseudocode", "[solvers]") {
  const MachineGuard guard;
  const Shape shape = GENERATE(Shape{2, 2}, Shape{9, 16}, Shape{65, 33}, Shape{700, 100});
  // Short steps; far too long ones; and ones of which only the second overshoots.
  const double per_pixel = GENERATE(0.01, 100.0, 0.2);
  const StepSizes sizes{.steps = 3,
                        .first_step = per_pixel * std::sqrt(shape.size()),
                        .decay = 0.9,
                        .accepted_count = per_pixel > 1};
  const Vector start = Dice(4).vector(shape.size(), 0, 0.5);
  Vector expected = start;
  std::int64_t rejected = 0;
  const double limit = plain_variation(start, shape, false).value;
  for (int step = 0; step < sizes.steps; ++step) {
    const Vector direction = -plain_variation(expected, shape, false).gradient.normalized();
    const auto trial = [&] {
      return Vector(expected + static_cast<float>(sizes.at(step, rejected)) * direction);
    };
    while (plain_variation(trial(), shape, false).value > limit) {
      ++rejected;
    }
    expected = trial();
  }
  CHECK((shape.rows == 2 || (rejected > 0) == (per_pixel > 0.01)));
  const TotalVariation tv(shape);
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    CAPTURE(name, shape.rows, per_pixel);
    set_threads(1);
    Vector alone = start;
    CHECK(tv.steer(alone, sizes) == rejected);
    CHECK(relative_error(alone - start, expected - start) < 1e-3);
    set_threads(3);
    Vector x = start;
    CHECK(tv.steer(x, sizes) == rejected);
    CHECK(x == alone);
    x.setConstant(3);
    CHECK(tv.steer(x, sizes) == 0);
    CHECK(x.isConstant(3, 0));
  }
}

TEST_CASE("a descent that overflows leaves nothing behind for the next image", "[solvers]") {
  const Shape shape{6, 5};
  const Vector x = Dice(4).vector(shape.size(), 0, 1);
  Vector ruined = x;
  descend_untested({shape}, 2, INFINITY, ruined);
  CHECK_FALSE(ruined.allFinite());
  Vector gradient;
  TotalVariation(shape).gradient(x, gradient);
  CHECK(relative_error(gradient, plain_variation(x, shape, false).gradient) < 1e-5);
}

TEST_CASE("a root counts down to 1e-20, although its square underflows", "[solvers]") {
  const TotalVariation tv(Shape{2, 2});
  Vector gradient;
  tv.gradient(Eigen::Vector4f(3e-20F, 0, 0, 0), gradient);
  CHECK(gradient[0] == Approx(std::sqrt(2)));
  tv.gradient(Eigen::Vector4f(3e-21F, 0, 0, 0), gradient);
  CHECK(gradient.isZero(0));
}

TEST_CASE("the criteria have their closed forms", "[solvers]") {
  const Shape shape{2, 2};
  const Vector x = Eigen::Vector4f(5, 2, 1, 0);
  CHECK(TotalVariation(shape).value(x) == Approx(5));
  CHECK(AnisotropicVariation(shape).value(x) == Approx(7));
  CHECK(HuberVariation(shape, 2).value(x) == Approx(4));
  CHECK(HuberVariation(shape, 10).value(x) == Approx(1.25));
  CHECK(HaarNorm(shape).value(x) == Approx((8 + 4 + 6 + 2) / 2.0));
  CHECK(NegativeEntropy(shape).value(x) == Approx(5 * std::log(5) + 2 * std::log(2)));
  CHECK(std::isinf(NegativeEntropy(shape).value(-x)));
  CHECK(SquaredNorm(shape, Eigen::Vector4f(1, 2, 3, 4)).value(x) == Approx(36));
}

TEST_CASE("every criterion's direction is nonascending, also at kinks", "[solvers]") {
  const int kind = GENERATE(range(0, static_cast<int>(CriterionKind::none)));
  Dice dice(5);
  for (int draw = 0; draw < 40; ++draw) {
    CAPTURE(kind, draw);
    const Shape shape{2 + dice.below(7), 2 + dice.below(7)};
    const std::unique_ptr<Criterion> criterion = criterion_number(kind, shape);
    // Levels far apart keep the nearest kink away, unless the point is on it.
    const Vector x = (patchy_image(dice, shape.size()) * 4).array().round() / 4;
    Vector gradient(x.size());
    criterion->gradient(x, gradient);
    if (gradient.norm() > 0) {
      constexpr float length = 2e-3F;
      const double fall =
          criterion->value(x) - criterion->value(x - length * gradient.normalized());
      CHECK(fall / length == Approx(gradient.norm()).epsilon(0.1));
    }
  }
}

TEST_CASE("every proximal map finds a minimum that no nearby point beats", "[solvers]") {
  const int kind = GENERATE(range(0, static_cast<int>(CriterionKind::none)));
  CAPTURE(kind);
  const Shape shape{5, 19};
  const std::unique_ptr<Criterion> criterion = criterion_number(kind, shape);
  const std::unique_ptr<ProximalMap> map = criterion->proximal_map();
  Dice dice(6);
  const Vector x = dice.vector(shape.size(), -0.1, 1);
  Vector found;
  for (int warm = 0; warm < 100; ++warm) {
    found = x;
    map->apply(found, 0.1);
  }
  const auto cost = [&](const Vector& u) {
    return (u - x).cast<double>().squaredNorm() / 2 + 0.1 * criterion->value(u);
  };
  for (Index pixel = 0; pixel < x.size(); ++pixel) {
    for (const float nudge : {-0.01F, 0.01F}) {
      CHECK(cost(found) <= cost(found + nudge * Vector::Unit(x.size(), pixel)) + 1e-5);
    }
  }
}

}  // namespace
}  // namespace suptomo
