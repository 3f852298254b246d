#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("exact and map agree with a closed form", "[tomography]") {
  // With A = 1 on 2 × 2 pixels, TV is √2 (x₀ − x₁) for x₁ = x₂, and falls by √3 per unit of Res.
  const MatrixOperator identity(Eigen::MatrixXd::Identity(4, 4).sparseView());
  const Vector data = Eigen::Vector4f(5, 1, 1, 2);
  const double least = 4 * std::sqrt(2) - 0.5 * std::sqrt(3);
  const auto [image, summary] = solve(
      identity, data, {2, 2}, {.method = Method::exact, .epsilon = 0.5, .exact = {.gap = 1e-4}});
  CHECK(summary.status == Status::converged);
  CHECK(summary.proximity <= 0.5);
  CHECK(TotalVariation(Shape{2, 2}).value(image) == Approx(least).epsilon(2e-4));
  CHECK(summary.lower_bound.value_or(0) <= least + 1e-5);
  CHECK(summary.lower_bound.value_or(0) > 0.999 * least);

  const Vector penalized = solve(identity, data, {2, 2},
                                 {.method = Method::map, .map = {.weight = 0.2, .tolerance = 1e-7}})
                               .image;
  CHECK(relative_error(penalized, data - 0.2F * Eigen::Vector4f(2, -1, -1, 0) / std::sqrt(2.0F)) <
        1e-3);
}

TEST_CASE(
    "no method gets below the certified bound, and auto comes within a percent of the minimum",
    "[tomography]") {
  const SmallProblem problem(40, 16);
  const Result exact =
      problem.run({.method = Method::exact, .epsilon = problem.epsilon, .exact = {.gap = 0.002}});
  REQUIRE(exact.summary.status == Status::converged);
  for (const Method method : {Method::automatic, Method::paper, Method::asd_pocs, Method::map}) {
    CAPTURE(method);
    const Result other = problem.run(
        {.method = method, .epsilon = problem.epsilon, .steps = {.step_decay = 0.9995}});
    CHECK(other.summary.status == Status::compatible);
    CHECK(problem.residual(other.image) <= problem.epsilon);
    CHECK(problem.tv(other.image) >= exact.summary.lower_bound.value_or(INFINITY));
    CHECK(problem.tv(other.image) <=
          (method == Method::automatic ? 1.01 : 1.25) * problem.tv(exact.image));
  }
}

TEST_CASE("auto has no unit of its own", "[tomography]") {
  const SmallProblem problem(40, 16);
  const Vector image = problem.run({.epsilon = problem.epsilon}).image;
  const Vector scaled =
      reconstruct(problem.projector, 1000 * problem.data, {.epsilon = 1000 * problem.epsilon})
          .image;
  CHECK(relative_error(scaled / 1000, image) < 1e-3);
  ScanGeometry in_mm = problem.projector.geometry();
  in_mm.spacing *= 10;
  const PixelProjector projector(in_mm, {40, problem.grid.pixel * 10});
  CHECK(relative_error(
            10 * reconstruct(projector, problem.data, {.epsilon = problem.epsilon}).image, image) <
        1e-3);
}

TEST_CASE("epsilon follows the noise, or the floor of data that no image fits", "[tomography]") {
  const Grid grid{100, 0.18};
  const PixelProjector projector({.angles = even_angles(8), .rays = 120, .spacing = 0.18}, grid);
  const Vector clean = simulate({.objects = {{.u = 9, .v = 9, .density = 0.2}}, .grid = grid},
                                projector.geometry(), {.photons = 0})
                           .sinogram;
  Dice dice(10);
  Vector noise = Vector::Zero(clean.size());
  for (int term = 0; term < 12; ++term) {
    noise += dice.vector(clean.size(), -0.03, 0.03);
  }
  CHECK(choose_epsilon(projector, clean + noise).noise == Approx(noise.norm()).epsilon(0.25));

  Vector uneven = clean;
  uneven.head(120) *= 1.5;  // one view has more mass than the others
  const EpsilonChoice choice = choose_epsilon(projector, uneven);
  CHECK(choice.epsilon > 5 * choice.noise);
  CHECK(reconstruct(projector, uneven).summary.status == Status::compatible);
  const Summary hopeless = reconstruct(projector, uneven, {.epsilon = 0.01}).summary;
  CHECK(hopeless.status == Status::stalled);
  CHECK(hopeless.proximity < choice.epsilon);
}

TEST_CASE("every method puts an off-center disc in its place, with its attenuation",
          "[tomography]") {
  const auto geometry =
      GENERATE(ScanGeometry{.angles = even_angles(45), .rays = 64, .spacing = 0.3},
               ScanGeometry{.angles = even_angles(91, {0}, {360}, Endpoint::included),
                            .rays = 71,
                            .spacing = 0.3,
                            .center = 31.3},
               ScanGeometry{.angles = even_angles(90, {0}, {360}),
                            .rays = 72,
                            .spacing = 0.5,
                            .center = 37.2,
                            .fan = FanBeam{30, 50}},
               ScanGeometry{.angles = even_angles(60, {20}, {250}),
                            .rays = 72,
                            .spacing = 0.5,
                            .fan = FanBeam{30, 50}});
  const Grid grid{32, 0.45};
  const Phantom disc{.objects = {{.x = 2, .y = -1, .u = 3, .v = 3, .density = 0.2}}, .grid = grid};
  const Vector data = simulate(disc, geometry, {.photons = 0, .scatter = 0}).sinogram;
  const PixelProjector projector(geometry, grid);
  const Vector core = digitize({.objects = {{.x = 2, .y = -1, .u = 2, .v = 2}}, .grid = grid});
  CAPTURE(geometry.views());
  CHECK(find_center(geometry, data) ==
        Approx(geometry.axis()).margin(geometry.views() == 60 ? 0.5 : 0.1));
  for (const Method method : {Method::automatic, Method::paper, Method::asd_pocs, Method::exact,
                              Method::map, Method::fbp}) {
    CAPTURE(method);
    const MethodOptions options{.method = method,
                                .epsilon = Residual(projector, data).value(digitize(disc)),
                                .max_iterations = 300,
                                .steps = {.steering_steps = 2, .step_decay = 0.98}};
    const Vector image = reconstruct(projector, data, options).image;
    CHECK(image.dot(core) / core.sum() == Approx(0.2).epsilon(0.02));
    const Eigen::MatrixXf mass = (image.array() > 0.02F).select(image, 0.0F).reshaped(32, 32);
    const Vector positions = Vector::LinSpaced(32, -15.5F * 0.45F, 15.5F * 0.45F);
    CHECK(mass.rowwise().sum().dot(positions) / mass.sum() == Approx(2).margin(0.03));
    CHECK(mass.colwise().sum().dot(-positions) / mass.sum() == Approx(-1).margin(0.03));
  }
}

TEST_CASE("rays that miss, pixels that no ray meets, and empty data give finite images",
          "[tomography]") {
  const auto method = static_cast<Method>(GENERATE(range(0, 6)));
  const float level = GENERATE(0.0F, 1.0F);
  CAPTURE(method, level);
  const PixelProjector projector({.angles = {{0}, {90}}, .rays = 7, .spacing = 3}, {9, 1});
  CHECK(
      reconstruct(projector, Vector::Constant(14, level), {.method = method, .max_iterations = 200})
          .image.allFinite());
}

TEST_CASE("epsilon is chosen without a box for an algorithm that has none", "[tomography]") {
  const SmallProblem problem;
  const MethodOptions options{.algorithm = AlgorithmKind::cg,
                              .criterion = GENERATE(CriterionKind::tv, CriterionKind::none)};
  const Result negative = reconstruct(problem.projector, -problem.data, options);
  CHECK(negative.summary.status == Status::compatible);
  CHECK(relative_error(-negative.image, problem.truth) < 0.5);
  CHECK(negative.summary.epsilon.value_or(0) ==
        Approx(problem.run(options).summary.epsilon.value_or(-1)));
}

TEST_CASE("a chosen epsilon is taken from the checkpoint", "[tomography]") {
  const SmallProblem problem;
  Checkpoint checkpoint;
  const auto keep = [&](const Iteration& iteration) {
    checkpoint = iteration.checkpoint();
    return iteration.number < 5;
  };
  const Summary first = problem.run({}, {keep}).summary;
  // These data would lead to another choice.
  const Summary resumed =
      reconstruct(problem.projector, 2 * problem.data, {}, {.resume = &checkpoint}).summary;
  CHECK(resumed.epsilon == first.epsilon);
}

}  // namespace
}  // namespace suptomo
