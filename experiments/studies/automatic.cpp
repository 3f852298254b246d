#include <fmt/format.h>

#include <suptomo/corrections.hpp>

#include "experiments/studies/studies.hpp"
#include "runs/measures/visibility.hpp"

namespace suptomo {
namespace {

struct AutoCase {
  bool chest = false;
  int views = 0;
  double photons = 0;
};

Json try_automatic(const AutoCase& given, const Setup& setup, const Monitor& monitor) {
  const Phantom phantom = given.chest ? chest_phantom(setup.grid()) : setup.phantom();
  ScanGeometry geometry = setup.geometry(DataSet::sparse);
  geometry.angles = even_angles(given.views);
  const Scan scan = simulate(phantom, geometry, {.photons = given.photons});
  const PixelProjector projector(geometry, setup.grid());
  const Vector truth = digitize(phantom);
  const auto run = [&](const MethodOptions& options) {
    return reconstruct(projector, scan.sinogram, setup.limited(options), monitor);
  };
  const auto error = [&](const MethodOptions& options) {
    return rms_difference(run(options).image, truth);
  };

  const double epsilon = choose_epsilon(projector, scan.sinogram).epsilon;
  const Result automatic = run({.epsilon = epsilon});
  const Result exact = run({.method = Method::exact, .epsilon = epsilon, .exact = {.gap = 0.01}});
  const double chosen_error = rms_difference(automatic.image, truth);
  double best_error = chosen_error;
  for (const double factor : {0.25, 0.35, 0.5, 0.7, 1.4, 2.0}) {
    best_error = std::min(best_error, error({.epsilon = factor * epsilon}));
  }
  const CorrectedResult corrected = reconstruct_line_integrals(
      geometry, setup.grid(), scan.sinogram, {}, setup.limited({}), monitor);
  Json result = summary_json(automatic, setup.grid());
  result.update({{"case", fmt::format("{}, {} views, {:.0e} photons",
                                      given.chest ? "chest" : "head", given.views, given.photons)},
                 {"epsilon", epsilon},
                 {"exact_tv", TotalVariation(setup.grid()).value(exact.image)},
                 {"lower_bound", exact.summary.lower_bound.value_or(0)},
                 {"error", chosen_error},
                 {"best_error", best_error},
                 {"default_error", rms_difference(corrected.image, truth)},
                 {"fbp_error", std::min(error({.method = Method::fbp}),
                                        error({.method = Method::fbp, .filter = Filter::hann}))}});
  return result;
}

void write_automatic(Page& page, const StudyResults& results) {
  page.heading("The default method on other scans");
  page.paragraph(
      "The program's default, on scans without artifacts. Its rms error is set against the better "
      "filter "
      "of `fbp`, and against the best that `auto` reaches with a given ε, from a quarter to twice "
      "the "
      "one that `--correct none` chooses.");
  std::vector<Row> errors;
  std::vector<Row> rows;
  for (const Json& trial : results.trials) {
    const auto ratio = [&](const char* top, const char* bottom) {
      return trial.at(top).get<double>() / trial.at(bottom).get<double>();
    };
    errors.push_back({trial.at("case"), fixed(trial.at("default_error"), 4),
                      fixed(ratio("default_error", "fbp_error"), 2),
                      fixed(ratio("default_error", "best_error"), 2),
                      fixed(ratio("error", "best_error"), 2)});
    rows.push_back({trial.at("case"), fixed(trial.at("epsilon"), 3), fixed(trial.at("residual"), 3),
                    fixed(trial.at("iterations"), 0), fixed(trial.at("tv"), 1),
                    fmt::format("{:+.2f}%", 100 * (ratio("tv", "exact_tv") - 1)),
                    fixed(trial.at("lower_bound"), 1)});
  }
  page.table(
      {"scan", "rms error", "over fbp's", "over the best ε's", "the same for --correct none"},
      errors);
  page.paragraph(
      "With `--correct none`, `auto` looks for the least TV at a chosen ε. `exact` runs at the "
      "same ε, "
      "to a gap of 1%.");
  page.table({"scan", "chosen ε", "Res", "passes", "TV", "against exact", "lower bound"}, rows);
}

}  // namespace

Study automatic_study() {
  Study study{.name = "automatic", .write = write_automatic};
  for (const bool chest : {false, true}) {
    for (const int views : {20, 60, 180}) {
      for (const double photons : {2e4, 2e6}) {
        study.trials.push_back({fmt::format("{}-{}-{}", chest ? "chest" : "head", views, photons),
                                std::bind_front(try_automatic, AutoCase{chest, views, photons})});
      }
    }
  }
  return study;
}

}  // namespace suptomo
