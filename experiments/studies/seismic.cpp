// The seismic example of the paper on SupPy, with the settings of that project's notebook.

#include <fmt/format.h>

#include <suptomo/solvers.hpp>

#include "core/random.hpp"
#include "core/vector_math.hpp"
#include "experiments/report/seismic_verdicts.hpp"
#include "experiments/studies/seismic_problem.hpp"
#include "experiments/studies/studies.hpp"
#include "solvers/steering/no_steering.hpp"

namespace suptomo {
namespace {

constexpr int seismic_iterations = 1000;
/// This is 1.9 over the spectral radius of DROP's matrix, so it may exceed 2.
constexpr double seismic_relaxation = 2.916347327737711;
constexpr SuperiorizeOptions seismic_steps{
    .steering_steps = 4, .step_decay = 0.975, .steering = StepKind::restarts, .restart_every = 50};
/// Each datum's noise has this fraction of it as its deviation.
constexpr double seismic_noise = 0.05;
constexpr std::uint64_t noise_draws = 3;

/// Gives the relative error of each iterate.
std::vector<double> errors_of(Drop& drop, Steering& steering, const Vector& truth, int iterations,
                              const Monitor& monitor) {
  std::vector<double> errors;
  const auto judge = [&](const Iteration& iteration) {
    errors.push_back(distance(iteration.image, truth) / norm(truth));
    return monitor.callback(iteration);
  };
  Residual residual(drop.system(), drop.data());
  superiorize(drop, steering, residual, {0, iterations}, {judge});
  return errors;
}

Json try_seismic(const Setup& setup, const Monitor& monitor) {
  const int size = setup.small ? 32 : 256;
  const MatrixOperator system(seismic_matrix(size, size / 4, size / 2));
  const Vector truth = tectonic_plates(size);
  const TotalVariation variation({size, size}, TotalVariation::Direction::subgradient);
  const Vector clean = system.forward(truth);
  Json draws = Json::array();
  for (std::uint64_t seed = 0; seed <= noise_draws; ++seed) {
    const Vector data = Vector::NullaryExpr(clean.size(), [&](Index row) {
      return clean[row] *
             static_cast<float>(seed == 0
                                    ? 1
                                    : 1 + seismic_noise *
                                              Random(seed, Random::Purpose::counts, row).normal());
    });
    Drop drop(system, data, {.upper = 1});
    drop.set_relaxation(setup.small ? 1 : seismic_relaxation);
    const int iterations = setup.small ? 25 : seismic_iterations;
    NoSteering none;
    draws.push_back({{"plain", errors_of(drop, none, truth, iterations, monitor)},
                     {"superiorized", errors_of(drop, *make_steering(variation, seismic_steps),
                                                truth, iterations, monitor)}});
  }
  return draws;
}

void write_seismic(Page& page, const StudyResults& results) {
  page.heading("A second paper: seismic tomography by DROP");
  page.paragraph(
      fmt::format("The [paper on SupPy](../docs/references.md) reconstructs two tectonic plates on "
                  "256² pixels from 64 sources and 128 "
                  "receivers, with the wave kernels of AIR Tools II. It runs {} iterations of DROP "
                  "within 0 and 1, alone and superiorized for "
                  "TV with N = {}, a = {} and a restart every {} iterations. The noise is {}% of "
                  "each datum. The problem is rebuilt here from "
                  "those two projects' definitions. The steering is suptomo's, which tests a step "
                  "against the iterate's TV, where SupPy tests it "
                  "against the last step's.",
                  seismic_iterations, seismic_steps.steering_steps, seismic_steps.step_decay,
                  seismic_steps.restart_every, 100 * seismic_noise));
  std::vector<SeismicRuns> draws;
  Plot plot{"The error of each iterate", {"iteration"}, {"relative error", false, 0.14, 0.3}};
  for (const Json& draw : results.trials.front()) {
    draws.push_back({draw.at("plain"), draw.at("superiorized")});
  }
  for (const auto& [label, errors] : {std::pair("DROP", draws[0].plain),
                                      {"with TV", draws[0].superiorized},
                                      {"DROP, with noise", draws[1].plain},
                                      {"with TV and noise", draws[1].superiorized}}) {
    Series& series = plot.series.emplace_back(Series{label});
    for (const double error : errors) {
      series.points.emplace_back(static_cast<double>(series.points.size()), error);
    }
  }
  write_seismic_verdicts(page, draws.front(), std::span(draws).subspan(1));
  plot.y.high = results.workspaces.front()->setup().small ? 1 : plot.y.high;
  page.plot("seismic", plot);
}

}  // namespace

Study seismic_study() {
  return {.name = "seismic", .trials = {{"all", try_seismic}}, .write = write_seismic};
}

}  // namespace suptomo
