#include <Eigen/Cholesky>
#include <suptomo/planning.hpp>

#include "phantom/c_shape.hpp"
#include "planning/objective.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

using Goals = std::vector<Goal>;

struct CoarseCase {
  [[nodiscard]] PlanResult plan(const Goals& goals, const PlanOptions& options = {}) const {
    return make_plan(influence, structures, goals, options);
  }
  /// Computes a structure's doses without any of the planning code.
  [[nodiscard]] Eigen::ArrayXd doses(const PlanResult& result,
                                     const std::vector<Index>& rows) const {
    return Eigen::VectorXd(made.influence * result.plan.weights.cast<double>())(rows);
  }

  CShapeCase made = c_shape_case({.voxel = 5, .beams = 7, .beamlet = 6});
  MatrixOperator influence{made.influence};
  std::vector<Structure> structures = {
      {"Target", made.target}, {"Core", made.core}, {"Body", made.body}};
};

Goals covering_goals(double unit = 1) {
  return {{{"Target"}, GoalKind::min, 50 * unit},
          {{"Body"}, GoalKind::max, 58 * unit},
          {{"Body"}, GoalKind::mean}};
}

Goals with_goal(Goals goals, const Goal& goal) {
  goals.push_back(goal);
  return goals;
}

TEST_CASE("dose statistics are those of their definitions", "[planning]") {
  const DoseDistribution doses(Vector{{9, 40, 10, 30, 20, 0}}, {"s", {5, 1, 2, 3, 4, 4}});
  CHECK(doses.voxels() == 5);
  CHECK(doses.mean() == 20);
  CHECK(doses.standard_deviation() == Approx(std::sqrt(250.0)));
  CHECK(doses.dose_at(0) == 40);
  CHECK(doses.dose_at(95) == Approx(2));
  CHECK(doses.dose_at(100) == 0);
  CHECK(doses.volume_at(20) == 60);
  CHECK(doses.volume_at(20.01) == 40);
}

TEST_CASE("each goal is measured as it is defined", "[planning]") {
  using enum GoalKind;
  const MatrixOperator identity(Eigen::MatrixXd::Identity(4, 4).sparseView());
  const std::vector<Structure> halves = {{"a", {0, 1, 2}}, {"b", {2, 3}}};
  const auto outcome = [&](Goal goal) {
    goal.structures = {"a", "b"};
    return evaluate_plan(identity, halves, {goal}, Vector{{1, 2, 4, 9}}).goals.front();
  };
  CHECK(outcome({{}, min, 3}).margin == -2);
  CHECK(outcome({{}, max, 10}).margin == 1);
  CHECK(outcome({{}, min_mean, 3}).margin == 1);
  CHECK(outcome({{}, max_mean, 3}).margin == -1);
  CHECK(outcome({{}, min_volume, 3, 50}).margin == 1);
  CHECK(outcome({{}, min_volume, 3, 51}).margin == -1);
  CHECK(outcome({{}, max_volume, 3, 50}).margin == 1);
  CHECK(outcome({{}, max_volume, 3, 49}).margin == -1);
  CHECK(outcome({{}, mean, {}, {}, 2}).value == 8);
  CHECK(outcome({{}, mean, 7}).value == 3);
  CHECK(outcome({{}, squared_deviation, 3}).value == 42.0 / 4);
  CHECK(outcome({{}, squared_overdose, 3}).value == 37.0 / 4);
  CHECK(outcome({{}, squared_overdose, 3, 25}).value == 1.0 / 4);
  CHECK(outcome({{}, squared_underdose, 3}).value == 5.0 / 4);
  CHECK(outcome({{}, squared_underdose, 3, 75}).value == 1.0 / 4);
  CHECK(outcome({{}, eud, {}, {}, {}, 2}).value == Approx(std::sqrt(102.0 / 4)));
  CHECK(outcome({{}, eud, 5, {}, {}, -1}).value == Approx(std::pow(5 - 4 * 36.0 / 67, 2)));
}

TEST_CASE("each objective's derivatives match its differences", "[planning]") {
  using enum GoalKind;
  Dice dice(2);
  const Eigen::ArrayXd doses = dice.vector(20, 1, 9).cast<double>();
  for (const Goal& goal : Goals{{{}, mean, 8},
                                {{}, squared_deviation, 5, {}, 3},
                                {{}, squared_overdose, 4, 20},
                                {{}, squared_underdose, 6, 80},
                                {{}, eud, {}, {}, {}, 8},
                                {{}, eud, 6, {}, {}, -10}}) {
    const PlacedGoal placed{goal, std::vector<Index>(20)};
    const auto value = [&](Eigen::ArrayXd at) { return differentiate_term(placed, at); };
    Eigen::ArrayXd slopes = doses;
    differentiate_term(placed, slopes);
    const Eigen::ArrayXd step = 1e-6 * dice.vector(20).cast<double>();
    CHECK((value(doses + step) - value(doses - step)) / 2 ==
          Approx((slopes * step).sum()).epsilon(1e-5));
  }
}

TEST_CASE("a plan meets limits on structures that overlap, in any unit", "[planning]") {
  const CoarseCase site;
  const Goals goals = with_goal(covering_goals(), {{"Core"}, GoalKind::max_mean, 7});
  const PlanResult result = site.plan(goals);
  CHECK(result.summary.status == Status::compatible);
  CHECK(site.doses(result, site.made.target).minCoeff() > 49.999);
  CHECK(site.doses(result, site.made.body).maxCoeff() < 58.001);
  CHECK(site.doses(result, site.made.core).mean() == Approx(7).margin(0.01));
  CHECK(result.plan.objective == Approx(site.doses(result, site.made.body).mean()));
  CHECK(site.plan(goals, {.steer = false}).plan.objective > 1.02 * result.plan.objective);

  // In cGy, and with beamlets whose strengths differ a hundredfold.
  const Eigen::VectorXd strengths =
      1e-7 * Dice(1).vector(site.influence.columns(), -2.3, 2.3).array().exp().cast<double>();
  const MatrixOperator uneven(site.made.influence * strengths.asDiagonal());
  const PlanResult other = make_plan(
      uneven, site.structures, with_goal(covering_goals(100), {{"Core"}, GoalKind::max_mean, 700}));
  CHECK(other.plan.violation <= 0.001);
  CHECK(other.plan.objective == Approx(100 * result.plan.objective).epsilon(1e-3));
}

TEST_CASE("resting rows do not change a plan that has little room", "[planning]") {
  const CoarseCase site;
  const Goals goals = with_goal(covering_goals(), {{"Core"}, GoalKind::max, 5});
  const PlanResult plain = site.plan(goals, {{.longest_rest = 1}});
  const PlanResult rested = site.plan(goals, {{.longest_rest = 255}});
  CHECK(rested.summary.succeeded());
  CHECK(rested.summary.iterations == Approx(plain.summary.iterations).epsilon(0.05));
  CHECK(rested.plan.objective == Approx(plain.plan.objective).epsilon(1e-3));
}

TEST_CASE("a plan without limits is the least-squares solution", "[planning]") {
  Dice dice(8);
  const Eigen::MatrixXd a =
      Eigen::MatrixXd::Identity(30, 6) + dice.vector(180, 0, 0.3).reshaped(30, 6).cast<double>();
  const Eigen::VectorXd best =
      (a.transpose() * a).ldlt().solve(a.transpose() * Eigen::VectorXd::Constant(30, 60));
  REQUIRE(best.minCoeff() > 0);
  Structure all{"all", std::vector<Index>(30)};
  std::iota(all.voxels.begin(), all.voxels.end(), 0);
  const PlanResult result = make_plan(MatrixOperator(a.sparseView()), {all},
                                      {{{"all"}, GoalKind::squared_deviation, 60}});
  CHECK(relative_error(result.plan.weights, best.cast<float>()) < 1e-3);
}

TEST_CASE("dose-volume limits that bind are met", "[planning]") {
  const CoarseCase site;
  const auto percent_above = [&](const PlanResult& result, const std::vector<Index>& rows,
                                 double dose) {
    return 100 * (site.doses(result, rows) >= dose).cast<double>().mean();
  };
  const PlanResult free = site.plan(covering_goals());
  REQUIRE(percent_above(free, site.made.core, 7) > 60);
  REQUIRE(percent_above(free, site.made.target, 54) < 50);

  Goals goals = with_goal(covering_goals(), {{"Core"}, GoalKind::max_volume, 7, 35});
  goals.push_back({{"Target"}, GoalKind::min_volume, 54, 60});
  for (const bool steer : {true, false}) {
    const PlanResult result = site.plan(goals, {.steer = steer});
    CHECK(result.summary.status == Status::compatible);
    CHECK(percent_above(result, site.made.core, 7) <= 35);
    CHECK(percent_above(result, site.made.target, 54) >= 60);
  }
  // The exempt voxels are worth having.
  const PlanResult strict = site.plan(with_goal(covering_goals(), {{"Core"}, GoalKind::max, 7}));
  goals.pop_back();
  CHECK(site.plan(goals).plan.objective < strict.plan.objective);
}

TEST_CASE("an impossible prescription gives the nearest plan", "[planning]") {
  CoarseCase site;
  // Where two structures overlap, limits that cross can each be missed by half their distance.
  const PlanResult crossed = site.plan({{{"Target"}, GoalKind::min, 50},
                                        {{"Body"}, GoalKind::max, 200},
                                        {{"Target", "Core"}, GoalKind::max, 30}});
  CHECK(crossed.summary.status == Status::stalled);
  CHECK(crossed.least_violation >= 10);
  CHECK(crossed.plan.violation < 1.1 * crossed.least_violation);
  CHECK(crossed.plan.goals[1].margin > 0);

  // A voxel that no beamlet reaches does not spoil the plan for the others.
  site.made.influence.row(site.made.target.front()) *= 0;
  const PlanResult unreached =
      make_plan(MatrixOperator(site.made.influence), site.structures, covering_goals());
  CHECK(unreached.summary.status == Status::stalled);
  CHECK(unreached.least_violation == 50);
  CHECK((site.doses(unreached, site.made.target) < 49.999).count() == 1);
}

TEST_CASE("a bad goal is refused", "[planning]") {
  const CoarseCase site;
  const auto refusal = [&](const Goal& goal) {
    return site.plan(with_goal(covering_goals(), goal));
  };
  CHECK_THROWS_WITH(refusal({{"Cord"}, GoalKind::max, 1}), Says("Cord"));
  CHECK_THROWS_WITH(refusal({{"Core"}, GoalKind::max}), Says("has no dose"));
  CHECK_THROWS_WITH(refusal({{"Core"}, GoalKind::max, 20, 30}), Says("takes no volume"));
  CHECK_THROWS_WITH(refusal({{"Core"}, GoalKind::max_volume, 20, 130}), Says("from 0 to 100"));
  CHECK_THROWS_WITH(refusal({{"Core"}, GoalKind::eud, {}, {}, {}, -5}), Says("give the dose"));
  CHECK_THROWS_WITH(site.plan({{{"Body"}, GoalKind::mean}}), Says("no goal asks for any dose"));
}

TEST_CASE("limits on EUD are met, and cost no more than they must", "[planning]") {
  const CoarseCase site;
  const auto eud = [&](const PlanResult& result, const std::vector<Index>& rows, double exponent) {
    return std::pow(site.doses(result, rows).pow(exponent).mean(), 1 / exponent);
  };
  const PlanResult free = site.plan(covering_goals());
  const double most = 0.7 * eud(free, site.made.core, 4);
  const PlanResult spared =
      site.plan(with_goal(covering_goals(), {{"Core"}, GoalKind::max_eud, most, {}, {}, 4}));
  CHECK(spared.summary.succeeded());
  CHECK(eud(spared, site.made.core, 4) == Approx(most).margin(0.05));
  CHECK(eud(spared, site.made.core, 4) <= most + 0.001);
  CHECK(spared.summary.lower_bound >= 0.99 * spared.plan.objective);
  // A bound on each voxel meets the limit too, so its plan cannot be below the proved bound.
  CHECK(spared.summary.lower_bound <=
        site.plan(with_goal(covering_goals(), {{"Core"}, GoalKind::max, most})).plan.objective);

  const PlanResult covered =
      site.plan({{{"Target"}, GoalKind::min_eud, 50, {}, {}, -10}, {{"Body"}, GoalKind::mean}});
  CHECK(eud(covered, site.made.target, -10) == Approx(50).margin(0.05));
  CHECK(covered.summary.lower_bound >= 0.99 * covered.plan.objective);
}

TEST_CASE("a plan's bound is below every other plan, and missing for dose-volume goals",
          "[planning]") {
  const CoarseCase site;
  const Goals goals = {{{"Target"}, GoalKind::squared_deviation, 50, {}, 100},
                       {{"Core"}, GoalKind::squared_overdose, 10, {}, 3},
                       {{"Core"}, GoalKind::mean, 12},
                       {{"Body"}, GoalKind::eud, 8, {}, 2, 1}};
  const PlanResult quick = site.plan(goals, {{.steered_iterations = 10}});
  const PlanResult slow = site.plan(goals, {{.steered_iterations = 5000}});
  CHECK(quick.summary.lower_bound <= slow.plan.objective);
  CHECK(slow.summary.lower_bound <= quick.plan.objective);
  CHECK(quick.summary.lower_bound >= 0.99 * quick.plan.objective);
  CHECK_FALSE(
      site.plan(with_goal(goals, {{"Core"}, GoalKind::max_volume, 15, 30})).summary.lower_bound);
}

}  // namespace
}  // namespace suptomo
