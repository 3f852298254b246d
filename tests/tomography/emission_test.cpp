#include "core/vector_math.hpp"
#include "phantom/specimen.hpp"
#include "tests/support/testing.hpp"
#include "tomography/emission/counting_noise.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {
namespace {

/// An ellipse with a hot and a cold disc.
struct EmissionProblem {
  EmissionProblem(double all_counts, int size, std::uint64_t seed = 1)
      : grid{size, 20.0 / size}, projector({even_angles(size / 2), size, grid.pixel}, grid) {
    const Specimen activity({{{.u = 8.5, .v = 6.5},
                              {.x = -4, .y = 2, .u = 1.2, .v = 1.2, .density = 2},
                              {.x = 3, .u = 2, .v = 2, .density = -0.8}},
                             grid});
    means = mean_line_integrals(activity, projector.geometry());
    const auto scale = static_cast<float>(all_counts) / means.sum();
    means *= scale;
    truth = scale * digitize(activity);
    counts = draw_counts(means, seed);
  }

  Grid grid;
  PixelProjector projector;
  Vector means;
  Vector truth;
  Vector counts;
};

TEST_CASE("superiorized EM by default beats the best iterate of plain EM", "[tomography][long]") {
  const double counts = GENERATE(1e4, 1e5, 1e6, 1e7);
  const EmissionProblem problem(counts, 96, 11);
  const TotalVariation tv(problem.grid);
  Vector best = Vector::Zero(problem.truth.size());
  const auto keep_best = [&](const Iteration& iteration) {
    if (distance(iteration.image, problem.truth) < distance(best, problem.truth)) {
      best = iteration.image;
    }
    return true;
  };
  reconstruct(problem.projector, problem.counts,
              {.epsilon = 0,
               .max_iterations = 120,
               .algorithm = AlgorithmKind::em,
               .criterion = CriterionKind::none},
              {keep_best});
  for (const AlgorithmKind kind : {AlgorithmKind::em, AlgorithmKind::osem}) {
    const Result steered = reconstruct(problem.projector, problem.counts, {.algorithm = kind});
    CHECK(steered.summary.succeeded());
    CHECK(distance(steered.image, problem.truth) < distance(best, problem.truth));
    CHECK(tv.value(steered.image) < tv.value(best));
  }
  const Result plain =
      reconstruct(problem.projector, problem.counts,
                  {.algorithm = AlgorithmKind::em, .criterion = CriterionKind::none});
  CHECK(distance(plain.image, problem.truth) < 1.3 * distance(best, problem.truth));
}

TEST_CASE("counts are known whatever their unit, and line integrals are none", "[tomography]") {
  const EmissionProblem problem(GENERATE(1e3, 1e5, 1e7), 64);
  for (const float unit : {1.0F, 0.0137F, 250.0F}) {
    const Vector scaled = unit * problem.counts;
    const std::optional<double> found = value_of_one_count(scaled);
    REQUIRE(found);
    CHECK(*found == Approx(unit).epsilon(1e-4));
    CHECK(has_counting_noise(problem.projector.detector_lines(), scaled, *found));
  }
  CHECK(!value_of_one_count(problem.means));
  const EmissionProblem fine(1e6, 128);
  CHECK(!has_counting_noise(fine.projector.detector_lines(), fine.means.array().round(), 1));
}

TEST_CASE("a pass of EM with factors and a background is its formula", "[tomography]") {
  Dice dice(5);
  const Eigen::MatrixXf a = dice.vector(24, 0.1, 1).reshaped(6, 4);
  EmissionModel model{dice.vector(6, 0.2, 1), dice.vector(6, 0, 2)};
  model.factors[2] = 0;
  const Vector counts = dice.vector(6, 0, 9).array().round();
  Vector x = dice.vector(4, 0.2, 1);
  const Vector means = model.factors.cwiseProduct(a * x) + model.background;
  const Vector expected =
      x.cwiseProduct(a.transpose() * model.factors.cwiseProduct(counts.cwiseQuotient(means)))
          .cwiseQuotient(a.transpose() * model.factors);
  const MatrixOperator system(a.cast<double>().sparseView());
  KullbackLeibler distance(system, counts, model);
  const double before = distance.value(x);
  ExpectationMaximization(system, counts, {}, model).apply(x);
  CHECK(relative_error(x, expected) < 1e-5);
  CHECK(distance.value(x) < before);
}

TEST_CASE("a fit of counts goes on from a checkpoint, bit for bit", "[tomography]") {
  const EmissionProblem problem(1e5, 24);
  const MethodOptions options{
      .algorithm = AlgorithmKind::em,
      .criterion = GENERATE(CriterionKind::tv, CriterionKind::haar, CriterionKind::none)};
  Checkpoint kept;
  const auto keep = [&](const Iteration& iteration) {
    kept = iteration.number == 3 ? iteration.checkpoint() : kept;
    return true;
  };
  const Result whole = reconstruct(problem.projector, problem.counts, options, {keep});
  CHECK(relative_error(whole.image, problem.truth) < 0.3);
  CHECK(same_bits(reconstruct(problem.projector, problem.counts, options, {.resume = &kept}).image,
                  whole.image));
}

}  // namespace
}  // namespace suptomo
