#include "experiments/figures/figures.hpp"

namespace suptomo {
namespace {

std::vector<Run> subgradient_runs() {
  const auto with_steps = [](int steps) {
    return [steps](Run& run) {
      run.options.subgradient = true;
      run.options.steps.steering_steps = steps;
    };
  };
  return {variation_of(main_run(), "subgradient-1", "subgradient, N = 1", with_steps(1)),
          variation_of(main_run(), "subgradient-20", "subgradient, N = 20", with_steps(20)),
          variation_of(interleaved_run(), "subgradient-interleaved", "subgradient, interleaved",
                       with_steps(1))};
}

void write_subgradients(Page& page, Workspace& workspace) {
  page.paragraph(
      "A subgradient drops only the terms of TV that have no derivative, and need not be a "
      "nonascending "
      "direction. The paper conjectures that interleaving helps only such steering.");
  const std::vector<const Outcome*> outcomes = outcomes_of(workspace, subgradient_runs());
  show_panels(page, workspace, outcomes);
  show_numbers(page, outcomes);
}

}  // namespace

Figure subgradients() {
  return {"subgradients", "Subgradients", subgradient_runs(), write_subgradients};
}

}  // namespace suptomo
