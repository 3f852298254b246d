#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/studies/studies.hpp"
#include "runs/measures/visibility.hpp"

namespace suptomo {
namespace {

constexpr std::uint64_t blob_training_seed = 1000;

Json try_blob_step(double step, Setup setup, const Monitor& monitor) {
  setup.seed = blob_training_seed;
  const Scan scan = setup.scan(DataSet::dense);
  const Grid grid = setup.grid();
  const Vector image = blob_image(scan, grid, step, monitor);
  const Vector truth = digitize(setup.phantom());
  return {{"step", step},
          {"error", rms_difference(image, truth)},
          {"brain", brain_error(image, truth, grid)}};
}

void write_blob_step(Page& page, const StudyResults& results) {
  page.heading("The blobs' grid step");
  page.paragraph(
      fmt::format("Figure 1(b) uses a step of {} pixels, chosen on a phantom of seed {}, which "
                  "nothing else uses. The error is mostly at the skull, and is nearly the same for "
                  "the finest steps. Of those, this one has the least error in the brain.",
                  blob_run().blob_step.value_or(0), blob_training_seed));
  std::vector<Row> rows;
  for (const Json& trial : results.trials) {
    rows.push_back(
        {fixed(trial.at("step"), 2), fixed(trial.at("error"), 5), fixed(trial.at("brain"), 5)});
  }
  page.table({"step, in pixels", "rms error", "rms error in the brain"}, rows);
}

}  // namespace

Study blob_step_study() {
  Study study{.name = "blob-step", .write = write_blob_step};
  for (const double step : {1.0, 1.25, 1.5, 2.0, 2.5, 3.0}) {
    study.trials.push_back({fmt::to_string(step), std::bind_front(try_blob_step, step)});
  }
  return study;
}

}  // namespace suptomo
