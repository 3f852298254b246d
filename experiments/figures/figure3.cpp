#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "runs/measures/visibility.hpp"

namespace suptomo {
namespace {

std::vector<Run> figure3_runs() {
  const auto loose = [](Run& run) { run.options.epsilon = 0.91; };
  const auto one_step = [](Run& run) { run.options.steps.steering_steps = 1; };
  const auto coarse = [](Run& run) { run.pixel_factor = 2; };
  const auto all_three = [&](Run& run) {
    loose(run);
    one_step(run);
    coarse(run);
  };
  return {variation_of(main_run(), "fig3a", "3(a), ε = 0.91", loose),
          variation_of(main_run(), "fig3b", "3(b), N = 1", one_step),
          variation_of(main_run(), "fig3c", "3(c), pixels twice as large", coarse),
          variation_of(main_run(), "fig3d", "3(d), all three changes", all_three)};
}

/// The first outcome is the one that the others are set against.
void show_both_measures(Page& page, Workspace& workspace,
                        const std::vector<const Outcome*>& outcomes) {
  page.heading("Which image looks worse", 3);
  page.paragraph(
      "The paper finds that the smaller pixels of 2(b) look better than those of 3(c), and that "
      "3(d) looks worse than figure 2. For 3(a) it names the features that are lost, but for these "
      "two it names none. So both are judged by one measure of the whole brain, its rms error. The "
      "ventricles' contrast is shown beside it.");
  const auto contrast = [&](const Outcome& outcome) {
    return measure_visibility(outcome.image.values, outcome.grid, workspace.setup().seed)
        .ventricles;
  };
  const Outcome& first = *outcomes.front();
  std::vector<Row> rows;
  for (const Outcome* outcome : outcomes) {
    const auto answer = [&](bool worse) { return outcome == &first ? "" : worse ? "yes" : "no"; };
    const double error = error_in_brain(*outcome, workspace);
    rows.push_back({outcome->run.title, fmt::format("{:.6f}", error),
                    answer(error > error_in_brain(first, workspace)),
                    fmt::format("{:.6f}", contrast(*outcome)),
                    answer(contrast(*outcome) < contrast(first))});
  }
  page.table({"run", "rms error in the brain", "worse by that", "the ventricles' contrast",
              "worse by that"},
             rows);
}

void write_figure3(Page& page, Workspace& workspace) {
  const std::vector<const Outcome*> four = outcomes_of(workspace, figure3_runs());
  show_panels(page, workspace, four);
  const Outcome& twenty = workspace.outcome(main_run());
  std::vector<const Outcome*> five = four;
  five.insert(five.begin(), &twenty);
  show_numbers(page, five);
  const Outcome& one = *four.at(1);
  const auto trials = [](const Outcome& outcome) {
    return static_cast<double>(outcome.record.trials.value_or(1));
  };
  page.paragraph(fmt::format(
      "TV on the coarse grid sums a quarter as many terms, and cannot be compared with the others. "
      "Against N = 1, N = 20 takes {:.2f} times the trials, and changes "
      "TV by {:+.1f}%. A run of rejected trials is crossed by bisection, so it costs little.",
      trials(twenty) / trials(one), 100 * (twenty.tv / one.tv - 1)));
  show_visibility(page, workspace, five);
  show_details(page, workspace, "fig3", four);
  show_curves(page, "fig3", five);
  show_both_measures(page, workspace, {&twenty, four.at(2), four.at(3)});
}

}  // namespace

Figure figure3() {
  return {"fig3", "Figure 3: ε, N and the pixel size", figure3_runs(), write_figure3};
}

}  // namespace suptomo
