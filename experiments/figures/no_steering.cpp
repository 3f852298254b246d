#include "experiments/figures/figures.hpp"

namespace suptomo {
namespace {

std::vector<Run> unsteered_runs() {
  const auto alone = [](AlgorithmKind algorithm) {
    return [algorithm](Run& run) {
      run.options.algorithm = algorithm;
      run.options.criterion = CriterionKind::none;
    };
  };
  return {variation_of(main_run(), "r-alone", "R alone", alone(AlgorithmKind::blocks)),
          variation_of(main_run(), "art-alone", "ART alone", alone(AlgorithmKind::art))};
}

void write_no_steering(Page& page, Workspace& workspace) {
  page.paragraph(
      "The basic algorithms fit the data as well as 2(b) does. This is what superiorization buys.");
  const std::vector<const Outcome*> outcomes = outcomes_of(workspace, unsteered_runs());
  show_panels(page, workspace, outcomes);
  show_numbers(page, outcomes);
  show_visibility(page, workspace, outcomes);
}

}  // namespace

Figure no_steering() {
  return {"no-steering", "Without steering", unsteered_runs(), write_no_steering};
}

}  // namespace suptomo
