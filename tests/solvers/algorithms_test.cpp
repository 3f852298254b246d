#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("the efficient order is Herman and Meyer's, and spreads a prime count", "[solvers]") {
  std::vector<int> order = efficient_order(60);
  order.resize(14);
  CHECK(order == std::vector{0, 30, 15, 45, 5, 35, 20, 50, 10, 40, 25, 55, 1, 31});
  for (int count = 1; count < 200; ++count) {
    order = efficient_order(count);
    std::vector<int> all(count);
    std::iota(all.begin(), all.end(), 0);
    CHECK(std::ranges::is_permutation(order, all));
  }
  order = efficient_order(181);
  CHECK(std::ranges::adjacent_find(
            order, [](int one, int next) { return std::abs(one - next) < 45; }) == order.end());
}

TEST_CASE("one pass of each algorithm is its formula", "[solvers]") {
  Dice dice(7);
  const Eigen::MatrixXf a = dice.vector(24, 0.1, 1).reshaped(6, 4);
  const Vector b = dice.vector(6, 1, 2);
  const Vector start = dice.vector(4, 0.2, 1);
  const MatrixOperator system(a.cast<double>().sparseView(), 2);
  const auto after = [&](AlgorithmKind kind, std::optional<int> blocks = {}) {
    Vector x = start;
    make_algorithm(system, b,
                   {.method = Method::paper,
                    .algorithm = kind,
                    .basic = {.relaxation = 0.7, .blocks = blocks}})
        ->apply(x);
    return x;
  };
  const auto project = [&](Vector x, int first, int count, bool together) {
    const Vector fixed = x;
    for (int row = first; row < first + count; ++row) {
      x += 0.7F * (b[row] - a.row(row).dot(together ? fixed : x)) / a.row(row).squaredNorm() /
           static_cast<float>(together ? count : 1) * a.row(row).transpose();
    }
    return x;
  };
  const auto sart_step = [&](const Vector& x, int first, int count) -> Vector {
    const Eigen::MatrixXf block = a.middleRows(first, count);
    const Vector misfit =
        (b.segment(first, count) - block * x).cwiseQuotient(block.rowwise().sum());
    return x + 0.7F * (block.transpose() * misfit).cwiseQuotient(block.colwise().sum().transpose());
  };
  const auto em_step = [&](const Vector& x, int first, int count) -> Vector {
    const Eigen::MatrixXf block = a.middleRows(first, count);
    const Vector ratio = block.transpose() * b.segment(first, count).cwiseQuotient(block * x);
    return 0.3F * x + 0.7F * x.cwiseProduct(ratio).cwiseQuotient(block.colwise().sum().transpose());
  };
  using enum AlgorithmKind;
  CHECK(relative_error(after(blocks), project(project(start, 0, 3, true), 3, 3, true)) < 1e-5);
  CHECK(relative_error(after(blocks, 1), project(start, 0, 6, true)) < 1e-5);
  CHECK(relative_error(after(art), project(start, 0, 6, false)) < 1e-5);
  CHECK(relative_error(after(strings),
                       (project(start, 0, 3, false) + project(start, 3, 3, false)) / 2) < 1e-5);
  CHECK(relative_error(after(sirt), sart_step(start, 0, 6)) < 1e-5);
  CHECK(relative_error(after(sart), sart_step(sart_step(start, 0, 3), 3, 3)) < 1e-5);
  CHECK(relative_error(after(em), em_step(start, 0, 6)) < 1e-5);
  CHECK(relative_error(after(osem), em_step(em_step(start, 0, 3), 3, 3)) < 1e-5);
  // Every row of a full matrix meets every pixel, which makes DROP the mean of the projections.
  CHECK(relative_error(after(drop), project(start, 0, 6, true)) < 1e-5);
  CHECK(relative_error(after(drop, 2), after(blocks)) < 1e-5);
  const Vector descent = a.transpose() * (b - a * start) / std::pow(a.operatorNorm(), 2.0F);
  CHECK(relative_error(after(landweber) - start, 0.7F * descent) < 0.06);

  const Eigen::ArrayXd measured = b.cast<double>();
  const Eigen::ArrayXd expected = (a * start).cast<double>();
  CHECK(KullbackLeibler(system, b).value(start) ==
        Approx((measured * (measured / expected).log() + expected - measured).sum()).epsilon(1e-5));
}

TEST_CASE("conjugate gradients solve n unknowns in n steps; EM refuses negative weights",
          "[solvers]") {
  Dice dice(8);
  const Eigen::MatrixXf a = dice.vector(45).reshaped(9, 5);
  const Vector b = dice.vector(9);
  const MatrixOperator system(a.cast<double>().sparseView());
  ConjugateGradients algorithm(system, b);
  Vector x = algorithm.start();
  for (int step = 0; step < 5; ++step) {
    algorithm.apply(x);
  }
  CHECK(relative_error(x, a.householderQr().solve(b)) < 1e-4);
  CHECK_THROWS_WITH(ExpectationMaximization(system, b), Says("negative"));
}

TEST_CASE("conjugate gradients start each run afresh", "[solvers]") {
  const SmallProblem problem;
  const TotalVariation tv(problem.grid);
  ConjugateGradients algorithm(problem.projector, problem.data);
  const Vector first = superiorize(algorithm, tv, {.max_iterations = 5}).image;
  CHECK(same_bits(superiorize(algorithm, tv, {.max_iterations = 5}).image, first));
}

TEST_CASE("the order of a pass follows the angles, and not the rows of the file", "[solvers]") {
  const Grid grid{24, 0.75};
  const auto after_one_pass = [&](const std::vector<Degrees>& angles) {
    const PixelProjector projector({angles, 29, 0.75}, grid);
    Art art(projector, projector.forward(digitize(chest_phantom(grid), 1)));
    Vector x = art.start();
    art.apply(x);
    return x;
  };
  std::vector<Degrees> golden(34);
  for (int view = 0; view < 34; ++view) {
    golden[view] = {view * 180 / std::numbers::phi};
  }
  const Vector unwrapped = after_one_pass(golden);
  std::ranges::sort(golden, {}, [](Degrees angle) { return std::fmod(angle.value, 180); });
  CHECK(relative_error(unwrapped, after_one_pass(golden)) < 1e-6);
  const PixelProjector falling({even_angles(9, {360}, {0}), 29, 0.75}, grid);
  CHECK(falling.views_by_direction() == falling.all_views());
}

TEST_CASE("DROP divides each pixel by the rows that meet it", "[solvers]") {
  const Eigen::Matrix<double, 3, 3> a{{1, 1, 0}, {0, 2, 0}, {0, 3, 4}};
  const MatrixOperator system(a.sparseView());
  Drop drop(system, Vector{{2, 4, 25}});
  Vector x = drop.start();
  drop.apply(x);
  CHECK(relative_error(x, Vector{{1, (1 + 2 + 3) / 3.0F, 4}}) < 1e-6);
}

TEST_CASE("every algorithm begins at the start that it is given, within its box", "[solvers]") {
  const SmallProblem problem;
  const Vector start = Dice(3).vector(problem.truth.size(), 0.1, 2);
  for (int kind = 0; kind <= static_cast<int>(AlgorithmKind::landweber); ++kind) {
    const auto algorithm =
        make_algorithm(problem.projector, problem.data,
                       {.algorithm = static_cast<AlgorithmKind>(kind), .basic = {.upper = 1}});
    algorithm->set_start(start);
    const bool has_box = static_cast<AlgorithmKind>(kind) != AlgorithmKind::cg;
    CHECK(same_bits(algorithm->start(), has_box ? Vector(start.cwiseMin(1)) : start));
    CHECK_THROWS_WITH(algorithm->set_start(Vector::Ones(3)), Says("the start has 3 values"));
  }
}

}  // namespace
}  // namespace suptomo
