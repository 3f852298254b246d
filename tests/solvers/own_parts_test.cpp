#include <suptomo/own_parts.hpp>

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Total variation in another unit, and without its proximal map.
class ScaledVariation final : public Criterion {
 public:
  ScaledVariation(Shape shape, float scale) : inner_(shape), scale_(scale) {}
  [[nodiscard]] double value(const Vector& x) const override { return scale_ * inner_.value(x); }
  void gradient(const Vector& x, Vector& result) const override {
    inner_.gradient(x, result);
    result *= scale_;
  }

 private:
  TotalVariation inner_;
  float scale_;
};

Result steer_automatically(const SmallProblem& problem, const Criterion& criterion) {
  Art art(problem.projector, problem.data, {}, 1);
  Residual residual(problem.projector, problem.data);
  return superiorize(art, *automatic_steering(art, criterion, problem.epsilon), residual,
                     {problem.epsilon});
}

TEST_CASE("gradient steps stand in for a proximal map, at any scale", "[solvers]") {
  const SmallProblem problem;
  const double by_prox =
      problem.tv(steer_automatically(problem, TotalVariation(problem.grid)).image);
  for (const float scale : {1e-8F, 1e8F}) {
    const ScaledVariation criterion(problem.grid, scale);
    const Result result = steer_automatically(problem, *with_scaled_steps(criterion));
    CHECK(result.summary.status == Status::compatible);
    CHECK(problem.tv(result.image) < 1.05 * by_prox);
  }
}

TEST_CASE("a denoiser's steps are bounded by a geometric sequence", "[solvers]") {
  const auto push = [](Vector& image, double strength) {
    CHECK(strength == 0.25);
    image[0] += 100;
  };
  const auto steering =
      denoising_steering(push, {.strength = 0.25, .first_step = 2, .step_decay = 0.5});
  Vector x{{0, 1}};
  for (int step = 0; step < 40; ++step) {
    steering->perturb(x);
  }
  CHECK(relative_error(x, Vector{{4, 1}}) < 1e-6);
}

TEST_CASE("a run ends compatible whatever its denoiser does", "[solvers]") {
  const SmallProblem problem;
  Dice dice(1);
  const auto scramble = [&](Vector& image, double /*strength*/) {
    image = dice.vector(image.size());
  };
  const double typical = problem.projector.typical_solution_value(problem.data);
  const Result result = steer_automatically(problem, *denoiser_criterion(scramble, typical));
  CHECK(problem.residual(result.image) <= problem.epsilon);
}

}  // namespace
}  // namespace suptomo
