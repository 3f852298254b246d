#include "experiments/figures/figures.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {
namespace {

void write_interleaving(Page& page, const StudyResults& results) {
  page.heading("Readings of figure 4(b)");
  page.paragraph(
      "The paper gives no step schedule for interleaved steering. These are the readings that we "
      "could think "
      "of, each with one step before each block, and a limit of 6,000 iterations. A TV counts "
      "only where "
      "the run became compatible.");
  std::vector<Row> rows;
  for (const Json& trial : results.trials) {
    rows.push_back({trial.at("title"), fixed(trial.at("residual"), 4), fixed(trial.at("tv"), 1),
                    fixed(trial.at("iterations"), 0), trial.at("status")});
  }
  page.table({"reading", "Res", "TV", "iterations", "stop"}, rows);
}

Trial reading(std::string name, const std::string& title,
              const std::function<void(SuperiorizeOptions&)>& change) {
  return {std::move(name), [=](const Setup& setup, const Monitor& monitor) {
            MethodOptions options = interleaved_run().options;
            options.max_iterations = 6'000;
            change(options.steps);
            const Scan scan = setup.scan(DataSet::sparse);
            const PixelProjector projector(scan.geometry, setup.grid());
            Json result =
                summary_json(reconstruct(projector, scan.sinogram, setup.limited(options), monitor),
                             setup.grid());
            result["title"] = title;
            return result;
          }};
}

}  // namespace

Study interleaving_study() {
  using Steps = SuperiorizeOptions;
  return {
      .name = "interleaving",
      .trials = {reading("every-step", "every step uses up a step size (the report's)",
                         [](Steps& /*steps*/) {}),
                 reading("restarts",
                         "every step uses up a step size, and pass k starts again from the k-th",
                         [](Steps& steps) {
                           steps.steering = StepKind::restarts;
                           steps.restart_every = 1;
                         }),
                 reading("every-pass", "the accepted steps of a pass use up one step size together",
                         [](Steps& steps) { steps.counting = StepCounting::every_iteration; }),
                 reading("halving", "the step is halved at each rejection, and kept otherwise",
                         [](Steps& steps) {
                           steps.counting = StepCounting::rejections_only;
                           steps.step_decay = 0.5;
                         })},
      .write = write_interleaving};
}

}  // namespace suptomo
