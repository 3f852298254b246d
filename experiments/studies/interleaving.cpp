#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {
namespace {

constexpr int longest_reading = 50'000;

/// A step schedule for interleaved steering.
struct Reading {
  std::string name;
  std::string title;
  void (*change)(SuperiorizeOptions& steps);
  /// Whether its step sizes shrink fast enough to reach ε within the limit. The others say nothing
  /// of the conjecture, so they are not repeated with subgradients.
  bool reaches_epsilon = true;
};

std::vector<Reading> readings() {
  using Steps = SuperiorizeOptions;
  return {{"every-step", "every step uses up a step size (the report's)", [](Steps& /*steps*/) {}},
          {"every-pass", "the accepted steps of a pass use up one step size together",
           [](Steps& steps) { steps.counting = StepCounting::every_iteration; }},
          {"every-pass-faster", "the same, with a = 0.9995",
           [](Steps& steps) {
             steps.counting = StepCounting::every_iteration;
             steps.step_decay = 0.9995;
           }},
          {"restarts", "every step uses up a step size, and pass k starts again from the k-th",
           [](Steps& steps) {
             steps.steering = StepKind::restarts;
             steps.restart_every = 1;
           },
           false},
          {"halving", "the step is halved at each rejection, and kept otherwise",
           [](Steps& steps) {
             steps.counting = StepCounting::rejections_only;
             steps.step_decay = 0.5;
           },
           false}};
}

Trial reading_trial(const Reading& reading, bool subgradient) {
  return {reading.name + (subgradient ? "-subgradient" : ""),
          [=](const Setup& setup, const Monitor& monitor) {
            MethodOptions options = interleaved_run().options;
            options.max_iterations = longest_reading;
            options.subgradient = subgradient;
            reading.change(options.steps);
            const Scan scan = setup.scan(DataSet::sparse);
            const PixelProjector projector(scan.geometry, setup.grid());
            const Result result =
                reconstruct(projector, scan.sinogram, setup.limited(options), monitor);
            Json numbers = summary_json(result, setup.grid());
            numbers.update({{"title", reading.title},
                            {"subgradient", subgradient},
                            {"trials", result.summary.trials}});
            return numbers;
          }};
}

/// Sets the readings of one direction against a run that does not interleave.
void show_readings(Page& page, const StudyResults& results, const Run& plain_run) {
  const Outcome& plain = results.workspaces.front()->outcome(plain_run);
  std::vector<Row> rows = {{"not interleaved: " + plain_run.title,
                            fmt::format("{:.4f}", plain.residual), fmt::format("{:.1f}", plain.tv),
                            fixed(plain.record.iterations, 0),
                            fixed(static_cast<double>(plain.record.trials.value_or(0)), 0), ""}};
  for (const Json& trial : results.trials) {
    if (trial.at("subgradient") != plain_run.options.subgradient) {
      continue;
    }
    const std::string_view effect = trial.at("tv") < plain.tv ? "lowers TV" : "raises TV";
    const bool compatible = trial.at("status") == to_string(Status::compatible);
    rows.push_back({trial.at("title"), fixed(trial.at("residual"), 4), fixed(trial.at("tv"), 1),
                    fixed(trial.at("iterations"), 0), fixed(trial.at("trials"), 0),
                    std::string(compatible ? effect : "does not reach ε")});
  }
  page.table({"reading", "Res", "TV", "iterations", "trial steps", "interleaving"}, rows);
}

void write_interleaving(Page& page, const StudyResults& results) {
  page.heading("Readings of figure 4(b)");
  page.paragraph(fmt::format(
      "The paper gives no step schedule for interleaved steering, and whether interleaving is "
      "worse hangs on it. Each reading takes one step before each block, and runs to ε = {} or to "
      "{} iterations. A TV can be compared only if the run reached ε. The iterations and trial "
      "steps show the work done.",
      paper_epsilon, longest_reading));
  show_readings(page, results, main_run());
  page.paragraph(
      "The paper conjectures that interleaving helps steering by subgradients. That verdict hangs "
      "on the schedule too. These are the readings that reach ε, with subgradients:");
  show_readings(page, results, run_named("subgradient-1"));
}

}  // namespace

Study interleaving_study() {
  Study study{.name = "interleaving",
              .runs = {main_run(), run_named("subgradient-1")},
              .assumptions = {Assumptions{}},
              .write = write_interleaving};
  for (const Reading& reading : readings()) {
    study.trials.push_back(reading_trial(reading, false));
    if (reading.reaches_epsilon) {
      study.trials.push_back(reading_trial(reading, true));
    }
  }
  return study;
}

}  // namespace suptomo
