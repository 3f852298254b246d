#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/report/published.hpp"

namespace suptomo {
namespace {

Run long_asd_pocs_run() {
  return variation_of(asd_pocs_run(), "asd-pocs-1000", "ASD-POCS without a stop", [](Run& run) {
    run.options.max_iterations = 1000;
    run.options.asd_pocs.stop_relaxation = 0;
    run.options.asd_pocs.stop_cosine = -1;
  });
}

/// The row through the middle of the large tumor.
void show_profile(Page& page, const std::vector<const Outcome*>& outcomes) {
  const double y = large_tumor().y;
  Plot plot{.title = fmt::format("Profile at y = {} cm, through the large tumor", y),
            .x = {"x (cm)", false, -4.6, 4.6},
            .y = {"attenuation (1/cm)", false, 0.206, 0.216}};
  for (const Outcome* outcome : outcomes) {
    const Grid& grid = outcome->grid;
    const Index row = std::lround((grid.y(0) - y) / grid.pixel);
    Series& series = plot.series.emplace_back(Series{.label = outcome->run.title});
    for (int column = 0; column < grid.size; ++column) {
      series.points.emplace_back(grid.x(column), outcome->image.values[row * grid.size + column]);
    }
  }
  page.plot("fig2-profile", plot);
}

void show_stopping(Page& page, const Outcome& stopped, const Outcome& endless) {
  page.heading("When to stop ASD-POCS", 3);
  page.paragraph(
      "The paper does not say when ASD-POCS was stopped, and its TV keeps falling long after it "
      "first "
      "fits the data.");
  const History& history = endless.history;
  const auto compatible = [](const Sample& sample) { return sample.proximity <= paper_epsilon; };
  const auto passed = [&](const Sample& sample) {
    return compatible(sample) && sample.tv <= published::fig2a_tv;
  };
  std::vector<std::pair<std::string, Sample>> marks;
  if (const auto first = std::ranges::find_if(history, compatible); first != history.end()) {
    marks.emplace_back("first compatible", *first);
  }
  if (const auto first = std::ranges::find_if(history, passed); first != history.end()) {
    marks.emplace_back("first compatible below the published TV", *first);
  }
  marks.emplace_back("the rule's stop", stopped.history.back());
  marks.emplace_back("the end", history.back());

  const double last = history.back().iteration;
  const auto level = [&](std::string label, double value) {
    return Series{std::move(label), {{0, value}, {last, value}}, Series::Style::dashes};
  };
  Plot variation{"ASD-POCS: total variation",
                 {"iteration"},
                 {"TV", false, 0.9 * endless.tv, 1.4 * endless.tv},
                 {curve("ASD-POCS", history, &Sample::iteration, &Sample::tv),
                  level(fmt::format("published, {}", published::fig2a_tv), published::fig2a_tv)}};
  Plot residual{"ASD-POCS: Res",
                {"iteration"},
                {"Res", true},
                {curve("ASD-POCS", history, &Sample::iteration, &Sample::proximity),
                 level("ε", paper_epsilon)}};
  std::vector<Row> rows;
  for (const auto& [label, sample] : marks) {
    variation.series.push_back({label, {{sample.iteration, sample.tv}}, Series::Style::points});
    residual.series.push_back(
        {label, {{sample.iteration, sample.proximity}}, Series::Style::points});
    rows.push_back({label, fmt::to_string(sample.iteration),
                    fmt::format("{:.4f}", sample.proximity), fmt::format("{:.1f}", sample.tv)});
  }
  page.table({"iterate", "iteration", "Res", "TV"}, rows);
  page.plot("asd-pocs-tv", variation);
  page.plot("asd-pocs-res", residual);
}

void write_figure2(Page& page, Workspace& workspace) {
  const std::vector<const Outcome*> both = outcomes_of(workspace, {asd_pocs_run(), main_run()});
  show_panels(page, workspace, both);
  show_numbers(page, both);
  show_visibility(page, workspace, both);
  show_details(page, workspace, "fig2", both);
  show_profile(page, {&workspace.phantom(), both.front(), both.back()});
  show_curves(page, "fig2", both);
  show_stopping(page, *both.front(), workspace.outcome(long_asd_pocs_run()));
}

}  // namespace

Run main_run() { return {.name = "fig2b", .title = "2(b), superiorized R"}; }

Run asd_pocs_run() {
  return {.name = "fig2a",
          .title = "2(a), ASD-POCS",
          .options = {.method = Method::asd_pocs, .epsilon = paper_epsilon}};
}

Figure figure2() {
  return {"fig2",
          "Figure 2: ASD-POCS and superiorization from 60 views",
          {asd_pocs_run(), main_run(), long_asd_pocs_run()},
          write_figure2};
}

}  // namespace suptomo
