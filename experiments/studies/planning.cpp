#include <fmt/format.h>

#include "experiments/studies/studies.hpp"
#include "planning/plan.hpp"
#include "runs/plans/plan_case.hpp"
#include "runs/plans/plan_report.hpp"

namespace suptomo {
namespace {

struct PlanVariant {
  std::string name;
  std::string title;
  PlanOptions options;
  /// Whether its histograms are drawn.
  bool is_drawn = false;
};

std::vector<PlanVariant> plan_variants() {
  std::vector<PlanVariant> variants = {
      {"none", "no steering", {.steer = false}, true},
      {"paper", "the paper's steering", {{.steering = SteeringKind::paper}}},
      {"auto", "automatic steering", {}, true},
      {"auto-long", "the same, ten times as long", {{.steered_iterations = 10'000}}},
      {"auto-no-rest", "automatic, with no row resting", {{.longest_rest = 1}}}};
  using enum InequalityAlgorithm;
  for (const auto& [algorithm, name] : {std::pair(blocks, "blocks"),
                                        {strings, "strings"},
                                        {extrapolated, "extrapolated"},
                                        {simultaneous, "simultaneous"},
                                        {art3_plus, "art3"}}) {
    variants.push_back(
        {name, fmt::format("automatic, with --algorithm {}", name), {{.algorithm = algorithm}}});
  }
  return variants;
}

Trial plan_trial(const PlanVariant& variant) {
  return {variant.name, [=](const Setup& setup, const Monitor& monitor) {
            const PlanCase example = example_plan_case();
            PlanOptions options = variant.options;
            options.solver.max_iterations = setup.small ? 5 : options.solver.max_iterations;
            const PlanSolution found = solve_plan(example.influence, example.planned, example.goals,
                                                  options, false, monitor);
            const Plan& plan = found.plan;
            const Summary& summary = found.summary;
            Json numbers = {{"status", to_string(summary.status)},
                            {"objective", plan.objective},
                            {"violation", plan.violation},
                            {"iterations", summary.iterations},
                            {"seconds", summary.seconds}};
            for (const Series& series : histogram_plot(example.structures, plan.dose).series) {
              numbers["histograms"][series.label] = series.points;
            }
            return numbers;
          }};
}

void write_planning(Page& page, const StudyResults& results) {
  page.heading("Steering a treatment plan");
  page.paragraph(
      "This is the case of `suptomo plan --example`: a C-shaped target round a core, under nine "
      "beams "
      "of a simple pencil beam. The target must get 50 Gy, the body at most 55 Gy, and the core at "
      "most 25 Gy. The objective is the body's mean dose plus half the core's. The algorithm is "
      "the "
      "sequential relaxation method unless another is named. The paper's steering has the settings "
      "of its main run, whose first step is 1 in the unit of the weights. All runs have "
      "`--steering-only`, so no primal-dual run finishes them.");
  const std::vector<PlanVariant> variants = plan_variants();
  double lowest = INFINITY;
  for (const Json& trial : results.trials) {
    lowest = trial.at("status") == "compatible" ? std::min<double>(lowest, trial.at("objective"))
                                                : lowest;
  }
  std::vector<Row> rows;
  Plot histograms{"Dose-volume histograms", {"dose (Gy)", false, 0}, {"volume (%)", false, 0, 102}};
  for (std::size_t at = 0; at < variants.size(); ++at) {
    const Json& trial = results.trials.at(at);
    rows.push_back(
        {variants[at].title, trial.at("status"), fixed(trial.at("objective"), 3),
         fmt::format("{:.2f}%", 100 * (trial.at("objective").get<double>() / lowest - 1)),
         fixed(trial.at("violation"), 4), fixed(trial.at("iterations"), 0),
         fixed(trial.at("seconds"), 2)});
    for (const auto& [name, points] : trial.at("histograms").items()) {
      if (variants[at].is_drawn) {
        histograms.series.push_back(
            {fmt::format("{}, {}", name, variants[at].title), points,
             variants[at].options.steer ? Series::Style::line : Series::Style::dashes});
      }
    }
  }
  page.table({"method", "status", "objective", "above the lowest", "violation (Gy)", "iterations",
              "seconds"},
             rows);
  page.plot("planning", histograms);
}

}  // namespace

Study planning_study() {
  Study study{.name = "planning", .assumptions = {Assumptions{}}, .write = write_planning};
  std::ranges::transform(plan_variants(), std::back_inserter(study.trials), plan_trial);
  return study;
}

}  // namespace suptomo
