#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Shows each perturbation to a check.
class Observed final : public Steering {
 public:
  using Check = std::function<void(const Vector& before, const Vector& after)>;
  Observed(std::unique_ptr<Steering> inner, Check check)
      : inner_(std::move(inner)), check_(std::move(check)) {}

  void perturb(Vector& x) override {
    const Vector before = x;
    inner_->perturb(x);
    check_(before, x);
  }
  Verdict review(const Iteration& iteration) override { return inner_->review(iteration); }
  [[nodiscard]] bool needs_proximity() const override { return true; }

 private:
  std::unique_ptr<Steering> inner_;
  Check check_;
};

TEST_CASE("the output is the first compatible iterate, although Res is seldom measured",
          "[solvers]") {
  const SmallProblem problem;
  std::vector<double> residuals;
  int measured = 0;
  const auto note = [&](const Iteration& iteration) {
    residuals.push_back(problem.residual(iteration.image));
    measured += iteration.proximity ? 1 : 0;
    return true;
  };
  const Summary summary = problem
                              .run({.method = Method::paper,
                                    .epsilon = 0.3,
                                    .steps = {.steering_steps = 2, .step_decay = 0.995}},
                                   {note})
                              .summary;
  REQUIRE(summary.status == Status::compatible);
  CHECK(std::ranges::find_if(residuals, [](double each) { return each <= 0.3; }) -
            residuals.begin() ==
        summary.iterations);
  CHECK(measured < summary.iterations / 2);
  CHECK(problem.run({.method = Method::paper, .epsilon = 1e3}).summary.iterations == 0);
}

TEST_CASE("the paper's theorems hold for every algorithm, criterion and kind of steering",
          "[solvers]") {
  const auto algorithm_kind = static_cast<AlgorithmKind>(GENERATE(range(0, 8)));
  const auto criterion_kind = static_cast<CriterionKind>(GENERATE(range(0, 6)));
  CAPTURE(algorithm_kind, criterion_kind);
  const SmallProblem problem(12, 6);
  MethodOptions options{.method = Method::paper,
                        .epsilon = 0,
                        .max_iterations = 150,
                        .algorithm = algorithm_kind,
                        .criterion = criterion_kind};
  if (algorithm_kind == AlgorithmKind::cg && criterion_kind == CriterionKind::entropy) {
    CHECK_THROWS_WITH(problem.run(options), Says("entropy needs"));
    return;
  }
  const std::unique_ptr<Criterion> criterion =
      make_criterion(problem.projector, problem.data, problem.grid, options);
  options.criterion = CriterionKind::none;
  const double epsilon =
      std::max(problem.epsilon / 2, 1.2 * problem.run(options).summary.proximity);

  constexpr double decay = 0.97;
  constexpr int steps = 2;
  constexpr int restart_every = 10;
  for (int kind = 0; kind < 4; ++kind) {
    CAPTURE(kind);
    const bool automatic = kind == 3;
    const std::unique_ptr<LinearAlgorithm> algorithm =
        make_algorithm(problem.projector, problem.data, options);
    const SuperiorizeOptions paper{.steering_steps = steps,
                                   .step_decay = decay,
                                   .first_step = 0.5,
                                   .steering = static_cast<StepKind>(kind % 3),
                                   .restart_every = restart_every};
    int k = 0;
    int violations = 0;
    const auto check = [&](const Vector& before, const Vector& after) {
      // A pass of automatic steering lasts at least pace() units of its time.
      const double bound =
          automatic ? 12 * 0.5 * std::pow(0.99, k * std::min(1.0, algorithm->pace()))
                    : steps * 0.5 *
                          std::pow(decay, paper.steering == StepKind::restarts ? k / restart_every
                                                                               : k * steps);
      violations += (after - before).norm() > bound + 1e-6 ? 1 : 0;
      violations += !automatic && criterion->value(after) > criterion->value(before) ? 1 : 0;
      ++k;
    };
    Observed steering(automatic ? automatic_steering(*algorithm, *criterion, epsilon)
                                : make_steering(*criterion, paper),
                      check);
    Residual residual(problem.projector, problem.data);
    const Summary summary = superiorize(*algorithm, steering, residual, {epsilon, 5000}).summary;
    CHECK(violations == 0);
    CHECK(summary.status == Status::compatible);
  }
}

TEST_CASE("every method resumes to the same bits, and gives them on any number of threads",
          "[solvers]") {
  const MachineGuard guard;
  const SmallProblem problem(260, 5);  // large enough for three threads
  MethodOptions options = GENERATE(
      MethodOptions{}, MethodOptions{.method = Method::paper, .steps = {.steering_steps = 2}},
      MethodOptions{.method = Method::paper,
                    .algorithm = AlgorithmKind::cg,
                    .steps = {.steering_steps = 1, .steering = StepKind::proximal}},
      MethodOptions{.method = Method::asd_pocs}, MethodOptions{.method = Method::exact},
      MethodOptions{.method = Method::map});
  CAPTURE(options.method);
  options.epsilon = 0.01;
  options.max_iterations = 12;
  set_threads(1);
  Checkpoint checkpoint;
  const auto keep = [&](const Iteration& iteration) {
    if (iteration.number == 7) {
      checkpoint = iteration.checkpoint();
    }
    return true;
  };
  const Vector whole = problem.run(options, {keep}).image;
  set_threads(2);
  CHECK(same_bits(problem.run(options, {.resume = &checkpoint}).image, whole));
  set_threads(3);
  CHECK(same_bits(problem.run(options).image, whole));
}

TEST_CASE("entropy steers between blocks, although a block may leave its domain", "[solvers]") {
  const SmallProblem problem;
  const NegativeEntropy entropy(problem.grid);
  MethodOptions options{.method = Method::paper,
                        .epsilon = problem.epsilon,
                        .algorithm = AlgorithmKind::art,
                        .criterion = CriterionKind::entropy,
                        .steps = {.steering_steps = 2,
                                  .step_decay = 0.99,
                                  .steering = GENERATE(StepKind::paper, StepKind::proximal),
                                  .interleave = true}};
  const Result steered = problem.run(options);
  CHECK(steered.summary.status == Status::compatible);
  options.criterion = CriterionKind::none;
  CHECK(entropy.value(steered.image) < entropy.value(problem.run(options).image));
}

TEST_CASE("the loop notices a proximity that runs away, but not one that recovers", "[solvers]") {
  // The iterate is one number, which is its own proximity. It follows a given course.
  struct Course final : Algorithm, Proximity, Steering {
    [[nodiscard]] Vector start() const override { return Vector::Ones(1); }
    void apply(Vector& x) override { x[0] = static_cast<float>(at(++passes)); }
    double value(const Vector& x) override { return x[0]; }
    void perturb(Vector& /*x*/) override {}

    std::function<double(int)> at;
    int passes = 0;
  } course;
  const auto run = [&](std::function<double(int)> at) {
    course.at = std::move(at);
    course.passes = 0;
    return superiorize(course, course, course, {1e-3, 90}).summary.status;
  };
  CHECK_THROWS_WITH(run([](int pass) { return std::pow(1.2, pass); }), Says("diverges"));
  CHECK(course.passes < 30);
  CHECK_THROWS_WITH(run([](int pass) { return pass < 5 ? 1 : NAN; }), Says("overflowed"));
  CHECK(run([](int pass) { return 1e6 * pass * std::exp(-pass * pass / 300.0); }) ==
        Status::compatible);
  CHECK(run([](int pass) { return 1 + 0.1 * pass; }) == Status::iteration_limit);
}

}  // namespace
}  // namespace suptomo
