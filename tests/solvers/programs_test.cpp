#include <suptomo/criteria.hpp>

#include "solvers/inequalities/problem.hpp"
#include "solvers/programs/finish.hpp"
#include "solvers/programs/working_columns.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// A program that is built from its conditions of optimality. All numbers are small whole ones
/// times powers of two, so that they hold exactly in single precision.
struct BuiltProgram {
  explicit BuiltProgram(unsigned seed) : dice(seed) {
    const bool is_free = seed % 3 == 0;
    const int columns = 2 + dice.below(10);
    const int rows = columns + 2 + dice.below(20);
    const auto whole = [&](Index count, double low, double high) -> Vector {
      return dice.vector(count, low, high).array().round();
    };
    Eigen::MatrixXf a =
        whole(Index{rows} * columns, seed % 2 == 0 ? -8 : 0, 8).reshaped(rows, columns);
    best = whole(columns, -5, 9).cwiseMax(is_free ? -5 : 0);
    const Vector multipliers = whole(rows, -4, 4).cwiseProduct(whole(rows, 0, 1));
    const Vector products = a * best;
    at_least = products - (multipliers.array() > 0).select(0.0F, whole(rows, 1, 9));
    at_most = products + (multipliers.array() < 0).select(0.0F, whole(rows, 0, 9));
    cost = a.transpose() * multipliers +
           (best.array() == 0).select(whole(columns, 0, is_free ? 0 : 5), 0.0F);
    const Vector units =
        (whole(columns, -6, 6) * (seed % 4 == 1 ? 1 : 0)).unaryExpr([](float power) {
          return std::exp2(power);
        });
    least = cost.dot(best);
    cost = cost.cwiseProduct(units);
    best = best.cwiseQuotient(units);
    system.emplace((a * units.asDiagonal()).cast<double>().eval().sparseView());
    box.lower = is_free ? -INFINITY : 0;
  }

  Dice dice;
  std::optional<MatrixOperator> system;
  Vector at_least, at_most, cost, best;
  AlgorithmOptions box;
  double least = 0;
};

TEST_CASE("a linear program ends near its optimum, with a bound on the right side", "[solvers]") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    INFO("seed " << seed);
    const BuiltProgram built(seed);
    const LinearCost cost(built.cost);
    const Solution found = solve_with_criterion(
        {*built.system, built.at_least, built.at_most}, &cost,
        {.basic = built.box, .steered_iterations = seed % 5 == 0 ? 5 : 300}, true, {});
    REQUIRE(found.summary.succeeded());
    CHECK(found.summary.lower_bound <= built.least);
    CHECK(found.arrival.gap <= tolerable_gap);
    CHECK(cost.value(found.x) - built.least <=
          0.01 * std::abs(built.least) + 1e-4 * built.cost.cwiseProduct(built.best).lpNorm<1>() +
              1e-4);
  }
}

TEST_CASE("an optimum at zero is not doubted", "[solvers]") {
  int count = 0;
  for (unsigned seed = 0; seed < 3000; ++seed) {
    if (const BuiltProgram built(seed); built.best.isZero(0)) {
      INFO("seed " << seed);
      const LinearCost cost(built.cost);
      const Solution found =
          solve_with_criterion({*built.system, built.at_least, built.at_most}, &cost,
                               {.basic = built.box, .steered_iterations = 300}, true, {});
      CHECK(found.arrival.gap.value_or(1) <= tolerable_gap);
      ++count;
    }
  }
  CHECK(count >= 10);
}

TEST_CASE("no multipliers prove more than is true", "[solvers]") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    INFO("seed " << seed);
    BuiltProgram built(seed);
    const Inequalities rows(*built.system, built.at_least, built.at_most);
    ConvexProgram program(built.cost.cast<double>(), built.box);
    program.add(rows);
    // The optimum meets these soft rows, so they do not change it.
    program.add(rows, built.dice.vector(rows.at_least().size(), 0.1, 3));
    const Eigen::VectorXd best = built.best.cast<double>();
    const DualBound bounds(program, best, built.least + built.dice.between(0, 50));
    const Eigen::ArrayXd any =
        built.dice.vector(program.rows()).cast<double>() * std::pow(10, -built.dice.below(4));
    CHECK(bounds.prove(any, best).value <= built.least);
  }
}

/// Rows of overlapping bells, as the beamlets of a plan give them.
Eigen::MatrixXd bells(int rows, int columns) {
  return Eigen::MatrixXd::NullaryExpr(rows, columns, [&](Index row, Index column) {
    const double distance = static_cast<double>(row * columns - column * rows) / (4 * rows);
    return std::abs(distance) < 3 ? std::exp(-distance * distance) : 0;
  });
}

TEST_CASE("the working columns give the products of the whole matrix", "[solvers]") {
  Dice dice(8);
  const Eigen::MatrixXd a = bells(5000, 600);
  const MatrixOperator system(a.sparseView());
  ConvexProgram program(Eigen::VectorXd::Zero(600), {});
  program.add({system, Vector::Zero(5000), {}});
  const std::vector<Index> rows = program.bounded_rows();
  WorkingColumns working(program);
  // The third choice must widen the copy again, and the fourth give it up.
  for (const float free_share : {0.3F, 0.1F, 0.2F, 0.9F}) {
    const Eigen::ArrayXd pressures =
        (dice.vector(600, 0, 1).array() - free_share).max(0).cast<double>();
    working.choose(pressures);
    const Eigen::VectorXd mask = working.mask().cast<double>();
    CHECK(working.are_all() == (free_share > 0.5));
    CHECK((pressures > 0 || mask.array() == 1).all());
    const Eigen::VectorXd way = dice.vector(600).cast<double>().cwiseProduct(mask);
    CHECK(working.products(rows, way).matrix().isApprox(a * way, 1e-5));
    const Eigen::VectorXd y = dice.vector(5000).cast<double>();
    Eigen::VectorXd found = Eigen::VectorXd::Zero(600);
    working.subtract_combination(way, rows, y, found);
    CHECK(found.isApprox((way - a.transpose() * y).cwiseProduct(mask), 1e-5));
  }
}

TEST_CASE("an optimum with few unknowns above zero is reached and proved", "[solvers]") {
  Dice dice(9);
  const Eigen::MatrixXd a = bells(700, 900);
  const MatrixOperator system(a.sparseView());
  // No x does better than `best`, since these residuals are its multipliers.
  const Eigen::VectorXd best = dice.vector(900, -30, 5).cwiseMax(0).cast<double>();
  const Eigen::VectorXd residuals = dice.vector(700, 0, 0.01).cast<double>();
  const Vector data = (a * best + residuals).cast<float>();
  ConvexProgram program(
      a.transpose() * residuals + 1e-4 * (best.array() == 0).cast<double>().matrix(), {});
  program.add({system, data, data}, Vector::Ones(700));
  const double least = program.cost.dot(best) + residuals.squaredNorm() / 2;
  const Vector start = Vector::Zero(900);
  const double reached = data.squaredNorm() / 2;
  const DualBound bounds(program, start.cast<double>(), reached);
  const Finish found = run_to_optimum(program, bounds, start, {}, {{1, 20'000}, reached}, {});
  REQUIRE(found.summary.succeeded());
  const Eigen::VectorXd x = found.x.cast<double>();
  CHECK(program.objective(x, a * x) == Approx(least).epsilon(1e-3));
  const double bound = bounds.prove(found.multipliers, x).value;
  CHECK((bound <= least && bound >= 0.99 * least));
}

TEST_CASE("the point of a half-space that is nearest to zero is proved", "[solvers]") {
  // With ⟨a, x⟩ ≥ 1, the least Σ w x² is 1 / Σ a² / w.
  Dice dice(3);
  const Vector a = dice.vector(30, -1, 1);
  const Vector weights = dice.vector(30, 0.01, 5);
  const MatrixOperator system(a.transpose().cast<double>().eval().sparseView());
  const SquaredNorm criterion({1, 30}, weights);
  const double least = 1 / (a.array().square() / weights.array()).cast<double>().sum();
  const InequalityResult found = solve_inequalities({system, Vector::Ones(1), {}}, &criterion,
                                                    {.basic = {.lower = -INFINITY}});
  CHECK(criterion.value(found.x) == Approx(least).epsilon(0.01));
  CHECK(found.summary.lower_bound <= least * (1 + 1e-6));
  CHECK(found.summary.lower_bound >= 0.99 * least);
}

TEST_CASE("a far optimum is reached, and a cost without one is named", "[solvers]") {
  const MatrixOperator corridor(Eigen::MatrixXd{{1, -1}, {1, 1}}.sparseView());
  const LinearCost cost(Vector{{-1, -1}});
  const auto solved = [&](float end, bool may_finish) {
    return solve_with_criterion({corridor, Vector{{-1, 1}}, Vector{{1, end}}}, &cost, {},
                                may_finish, {});
  };
  const Solution steered = solved(1e4, false);
  CHECK(cost.value(steered.x) == Approx(-1e4).epsilon(1e-3));
  CHECK((steered.arrival.rounds > 1 && !steered.arrival.was_finished));
  CHECK_FALSE(solved(1e12, true).arrival.is_unbounded);
  const Solution endless = solved(INFINITY, true);
  CHECK(endless.arrival.is_unbounded);
  CHECK(endless.summary.status == Status::stalled);
}

TEST_CASE("a run resumes bit for bit in every stage", "[solvers]") {
  const BuiltProgram built(5);
  const Inequalities rows(*built.system, built.at_least, built.at_most);
  const LinearCost cost(built.cost);
  const InequalityOptions options{.basic = built.box, .steered_iterations = 20};
  const Solution whole = solve_with_criterion(rows, &cost, options, true, {});
  REQUIRE(whole.summary.iterations > whole.arrival.steered_iterations + 2);
  for (const int stop :
       {10, whole.arrival.steered_iterations - 1, whole.arrival.steered_iterations + 2}) {
    Checkpoint checkpoint;
    solve_inequalities(rows, &cost, options, {[&](const Iteration& iteration) {
                         checkpoint = iteration.checkpoint();
                         return iteration.number < stop;
                       }});
    const InequalityResult resumed =
        solve_inequalities(rows, &cost, options, {.resume = &checkpoint});
    CHECK(same_bits(resumed.x, whole.x));
    CHECK(resumed.summary.lower_bound == whole.summary.lower_bound);
  }
}

}  // namespace
}  // namespace suptomo
