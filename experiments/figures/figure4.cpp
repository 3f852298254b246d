#include "experiments/figures/figures.hpp"

namespace suptomo {
namespace {

std::vector<Run> figure4_runs() {
  return {variation_of(main_run(), "fig4a", "4(a), without nonnegativity",
                       [](Run& run) { run.options.basic.lower = -INFINITY; }),
          interleaved_run()};
}

void write_figure4(Page& page, Workspace& workspace) {
  const std::vector<const Outcome*> both = outcomes_of(workspace, figure4_runs());
  show_panels(page, workspace, both);
  show_numbers(page, both);
  page.paragraph(
      "4(b) takes one steering step before each block. The paper gives no step sizes for it; the "
      "[studies](study-interleaving.md) try the other readings.");
  show_visibility(page, workspace, both);
  show_details(page, workspace, "fig4", both);
  show_curves(page, "fig4", both);
}

}  // namespace

Run interleaved_run() {
  return variation_of(main_run(), "fig4b", "4(b), interleaved", [](Run& run) {
    run.options.steps.steering_steps = 1;
    run.options.steps.interleave = true;
  });
}

Figure figure4() {
  return {"fig4", "Figure 4: no nonnegativity, and interleaved steering", figure4_runs(),
          write_figure4};
}

}  // namespace suptomo
