#include <suptomo/inequalities.hpp>

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

constexpr std::array all_inequality_algorithms = {
    InequalityAlgorithm::sequential,   InequalityAlgorithm::simultaneous,
    InequalityAlgorithm::blocks,       InequalityAlgorithm::strings,
    InequalityAlgorithm::extrapolated, InequalityAlgorithm::art3_plus};

MatrixOperator stored(const Eigen::MatrixXf& dense) {
  return MatrixOperator(dense.cast<double>().sparseView());
}

/// A linear program that is built from its optimality conditions, so that its optimum is known. The
/// first rows are tight at the optimum, and the cost is a positive combination of their normals.
struct KnownProgram {
  explicit KnownProgram(unsigned seed, float dose_unit = 1, float weight_unit = 1)
      : dice(seed),
        dense((dice.vector(Index{120} * 12, -1.5, 1).cwiseMax(0) * dose_unit / weight_unit)
                  .reshaped(120, 12)),
        system(stored(dense)),
        best(weight_unit * dice.vector(12, 1, 2)),
        at_least(dense * best - dose_unit * dice.vector(120, 0.1, 2)),
        at_most(dense * best + dose_unit * dice.vector(120, 0.1, 2)) {
    at_least.head(12) = dense.topRows(12) * best;
    cost = dense.topRows(12).transpose() * dice.vector(12, 0.5, 1);
  }

  Dice dice;
  Eigen::MatrixXf dense;
  MatrixOperator system;
  Vector best;
  Vector at_least;
  Vector at_most;
  Vector cost;
};

TEST_CASE("one pass of each algorithm for inequalities is its formula", "[solvers]") {
  Dice dice(5);
  const Eigen::MatrixXf a = dice.vector(32).reshaped(8, 4);
  const Vector low = dice.vector(8, -0.5, 0.5);
  const Vector high = low.array() + 0.4F;
  const Vector start = dice.vector(4);
  const MatrixOperator system = stored(a);
  const Inequalities inequalities(system, low, high);
  const auto after = [&](InequalityAlgorithm kind) {
    Vector x = start;
    const AlgorithmOptions basic{0.8, 2, ViewOrder::sequential, -INFINITY};
    make_inequality_algorithm(inequalities, {.algorithm = kind, .basic = basic})->apply(x);
    return x;
  };
  const auto way = [&](const Vector& x, int row) -> Vector {
    const float product = a.row(row).dot(x);
    return (std::clamp(product, low[row], high[row]) - product) / a.row(row).squaredNorm() *
           a.row(row).transpose();
  };
  const auto in_turn = [&](Vector x, int first, int end) {
    for (int row = first; row < end; ++row) {
      x += 0.8F * way(x, row);
    }
    return x;
  };
  const auto together = [&](const Vector& x, int first, int end, bool extrapolate) -> Vector {
    Vector sum = Vector::Zero(4);
    float squares = 0;
    float violated = 0;
    for (int row = first; row < end; ++row) {
      sum += way(x, row);
      squares += way(x, row).squaredNorm();
      violated += way(x, row).isZero(0) ? 0 : 1;
    }
    return x + 0.8F * (extrapolate ? squares / sum.squaredNorm() : 1 / violated) * sum;
  };
  using enum InequalityAlgorithm;
  CHECK(relative_error(after(sequential), in_turn(start, 0, 8)) < 1e-5);
  CHECK(relative_error(after(simultaneous), together(start, 0, 8, false)) < 1e-5);
  CHECK(relative_error(after(extrapolated), together(start, 0, 8, true)) < 1e-5);
  CHECK(relative_error(after(blocks), together(together(start, 0, 4, false), 4, 8, false)) < 1e-5);
  CHECK(relative_error(after(strings), (in_turn(start, 0, 4) + in_turn(start, 4, 8)) / 2) < 1e-5);
}

TEST_CASE("ART3+ reflects a near point, and sends a far one to the middle", "[solvers]") {
  const MatrixOperator identity = stored(Eigen::MatrixXf::Identity(3, 3));
  const Inequalities slabs(identity, Vector{{1, 1, 1}}, Vector{{3, 3, INFINITY}});
  Vector x{{0.5F, 7, -4}};
  make_inequality_algorithm(slabs, {.algorithm = InequalityAlgorithm::art3_plus})->apply(x);
  CHECK(relative_error(x, Vector{{1.5F, 2, 6}}) < 1e-5);
}

TEST_CASE("the violations are those of their definitions", "[solvers]") {
  const MatrixOperator identity = stored(Eigen::MatrixXf::Identity(4, 4));
  const Inequalities bounds(identity, Vector{{3, -INFINITY, -1, -INFINITY}},
                            Vector{{5, -4, 1, INFINITY}});
  const Vector zero = Vector::Zero(4);
  CHECK(bounds.violations(zero) == Vector{{3, 4, 0, 0}});
  CHECK(make_violation(bounds)->value(zero) == 4);
  const auto spread = make_violation(bounds, ViolationMeasure::root_mean_square);
  CHECK(spread->value(zero) == Approx(std::sqrt(25.0 / 3)));
  CHECK(spread->lower_bound(Vector::Ones(4)) <= spread->value(Vector::Ones(4)));
  CHECK_THROWS_WITH(Inequalities(identity, Vector::Zero(3), {}), Says("3 values"));
  CHECK_THROWS_WITH(Inequalities(identity, {}, Vector::Constant(4, NAN)), Says("NaN"));
}

TEST_CASE("every algorithm meets inequalities, and steering lowers their cost", "[solvers]") {
  const KnownProgram program(1);
  const Inequalities inequalities(program.system, program.at_least, program.at_most);
  const LinearCost cost(program.cost);
  for (const InequalityAlgorithm kind : all_inequality_algorithms) {
    INFO(static_cast<int>(kind));
    InequalityOptions options{.epsilon = 1e-4, .algorithm = kind};
    options.steps = {.steering_steps = 1, .step_decay = 0.99, .first_step = 0.1};
    const auto solved = [&](const Criterion* criterion) {
      const Vector x = solve_inequalities(inequalities, criterion, options).x;
      const Vector products = program.dense * x;
      CHECK((program.at_least - products).cwiseMax(products - program.at_most).maxCoeff() < 1.1e-4);
      CHECK(x.minCoeff() >= 0);
      return cost.value(x) - cost.value(program.best);
    };
    const double alone = solved(nullptr);
    CHECK(solved(&cost) < alone / 2);
    options.steering = SteeringKind::paper;
    CHECK(solved(&cost) < alone);
  }
}

TEST_CASE("automatic steering nears a linear program's optimum in any unit", "[solvers]") {
  for (const auto& [seed, dose, weight] :
       {std::tuple(1U, 1.0F, 1.0F), {2, 1e4, 1e-3}, {3, 1e-4, 1e6}}) {
    const KnownProgram program(seed, dose, weight);
    const Inequalities inequalities(program.system, program.at_least, program.at_most);
    const LinearCost cost(program.cost);
    for (const int rest : {1, 128}) {
      const InequalityResult result =
          solve_inequalities(inequalities, &cost, {.longest_rest = rest});
      CHECK(result.summary.status == Status::compatible);
      CHECK(cost.value(result.x) == Approx(cost.value(program.best)).epsilon(1e-4));
    }
  }
}

TEST_CASE("a start that meets the inequalities is steered too", "[solvers]") {
  // The greatest x + y with x + 2y ≤ 400 and 3x + y ≤ 600 lies at (160, 120).
  const MatrixOperator system = stored(Eigen::MatrixXf{{1, 2}, {3, 1}});
  const Inequalities inequalities(system, {}, Vector{{400, 600}});
  const LinearCost cost(Vector{{-1, -1}});
  CHECK(relative_error(solve_inequalities(inequalities, &cost).x, Vector{{160, 120}}) < 1e-3);
}

TEST_CASE("rows that are far inside their bounds rest", "[solvers]") {
  class Counting final : public LinearOperator {
   public:
    explicit Counting(const LinearOperator& inner) : inner_(inner) {}
    [[nodiscard]] Index rows() const override { return inner_.rows(); }
    [[nodiscard]] Index columns() const override { return inner_.columns(); }
    [[nodiscard]] int views() const override { return 1; }
    void row(Index index, std::vector<Weight>& weights) const override {
      ++visits[index];
      inner_.row(index, weights);
    }
    mutable std::array<int, 120> visits{};

   private:
    const LinearOperator& inner_;
  };
  const KnownProgram program(4);
  const Counting system(program.system);
  const Inequalities inequalities(system, program.at_least, program.at_most);
  const auto algorithm = make_inequality_algorithm(inequalities, {.longest_rest = 16});
  Vector x = program.best;
  system.visits = {};
  for (int pass = 0; pass < 160; ++pass) {
    algorithm->apply(x);
  }
  CHECK(*std::ranges::min_element(system.visits) >= 10);
  CHECK(*std::max_element(system.visits.begin() + 12, system.visits.end()) < 30);
}

TEST_CASE("inequalities in conflict give the nearest point, and a proof", "[solvers]") {
  // With t ≥ 0 for the largest miss, x + y ≥ 10 − t, x ≤ 2 + t and y ≤ 2 + t need t ≥ 2. The last
  // two rows have no part in that, and the cost wants z low.
  const MatrixOperator system =
      stored(Eigen::MatrixXf{{1, 1, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}});
  const Inequalities inequalities(system, Vector{{10, 0, 0, 5, 0}}, Vector{{20, 2, 2, 9, 30}});
  const LinearCost cost(Vector{{0, 0, 1}});
  for (const AlgorithmOptions& box : {AlgorithmOptions{}, {.lower = -3, .upper = 6}}) {
    const InequalityResult result = solve_inequalities(inequalities, &cost, {.basic = box});
    CHECK(result.summary.status == Status::stalled);
    CHECK(result.summary.proximity == Approx(2).epsilon(0.025));
    CHECK(result.least_violation <= 2.0001);
    CHECK(result.least_violation > 1.9);
    CHECK(result.x[2] == Approx(5).margin(0.01));
  }
}

TEST_CASE("a run on inequalities resumes bit for bit", "[solvers]") {
  const KnownProgram program(6);
  const Inequalities inequalities(program.system, program.at_least, program.at_most);
  const SquaredNorm criterion({1, 12});
  const Vector whole = solve_inequalities(inequalities, &criterion).x;
  for (const int stop : {0, 1, 333}) {
    Checkpoint checkpoint;
    solve_inequalities(inequalities, &criterion, {}, {[&](const Iteration& iteration) {
                         checkpoint = iteration.checkpoint();
                         return iteration.number < stop;
                       }});
    CHECK(same_bits(solve_inequalities(inequalities, &criterion, {}, {.resume = &checkpoint}).x,
                    whole));
  }
}

}  // namespace
}  // namespace suptomo
