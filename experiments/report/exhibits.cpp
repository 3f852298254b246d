#include "experiments/report/exhibits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "runs/measures/visibility.hpp"
#include "runs/simulation_files.hpp"

namespace suptomo {
namespace {

Array at_full_size(const Outcome& outcome, const Setup& setup) {
  return resample(outcome.image.values, outcome.grid, setup.grid());
}

std::string titles(const std::vector<const Outcome*>& outcomes) {
  Row names;
  for (const Outcome* outcome : outcomes) {
    names.push_back(markdown_text(outcome->run.title));
  }
  return fmt::to_string(fmt::join(names, "; "));
}

/// The lower left of the brain, with the large tumor and several small ones, twice as large.
Picture tumor_zoom(const Picture& whole) {
  const Index side = whole.rows() * 2 / 5;
  const auto doubled = [&](Index first) {
    return Eigen::ArrayXi::LinSpaced(2 * side, 0, static_cast<int>(2 * side - 1)) / 2 +
           static_cast<int>(first);
  };
  return whole(doubled(whole.rows() * 2 / 5).eval(), doubled(whole.rows() / 5).eval());
}

}  // namespace

Picture panel(const Outcome& outcome, const Setup& setup) {
  return to_picture(at_full_size(outcome, setup), narrow_window);
}

double error_in_brain(const Outcome& outcome, Workspace& workspace) {
  return brain_error(at_full_size(outcome, workspace.setup()).values,
                     workspace.phantom().image.values, workspace.setup().grid());
}

std::vector<const Outcome*> outcomes_of(Workspace& workspace, const std::vector<Run>& runs) {
  std::vector<const Outcome*> outcomes;
  outcomes.reserve(runs.size());
  for (const Run& run : runs) {
    outcomes.push_back(&workspace.outcome(run));
  }
  return outcomes;
}

void explore_panels(Page& page, Workspace& workspace, const std::vector<const Outcome*>& outcomes) {
  const auto width = [](const Grid& grid) { return grid.size * grid.pixel; };
  const auto store = [&](const std::string& name, const Outcome& outcome) {
    ShownValues values(outcome.grid, outcome.grid.size,
                       width(outcome.grid) / width(workspace.setup().grid()));
    values.add(outcome.image.values);
    page.html().add_values(name, values);
  };
  Viewer viewer{.group = "head",
                .panels = {},
                .presets = {{"Narrow", narrow_window}, {"Wide", wide_window}},
                .reference = "fig1a"};
  store(viewer.reference, workspace.phantom());
  for (const Outcome* outcome : outcomes) {
    store(outcome->run.name, *outcome);
    viewer.panels.push_back({outcome->run.name, outcome->run.title});
  }
  page.html().viewer(viewer);
}

void show_panels(Page& page, Workspace& workspace, const std::vector<const Outcome*>& outcomes) {
  explore_panels(page, workspace, outcomes);
  std::vector<std::pair<std::string, std::string>> row;
  for (const Outcome* outcome : outcomes) {
    page.attach("figures/" + outcome->run.name + ".png",
                png_bytes(panel(*outcome, workspace.setup())));
    row.emplace_back(outcome->run.name, outcome->run.title);
    if (row.size() == 2 || outcome == outcomes.back()) {
      page.gallery(std::exchange(row, {}));
    }
  }
}

void show_numbers(Page& page, const std::vector<const Outcome*>& outcomes) {
  std::vector<Row> rows;
  for (const Outcome* outcome : outcomes) {
    const RunRecord& record = outcome->record;
    const auto trials = record.trials.value_or(0);
    rows.push_back({outcome->run.title, fmt::format("{:.4f}", outcome->residual),
                    fmt::format("{:.1f}", outcome->tv), fmt::to_string(record.iterations),
                    trials > 0 ? fmt::to_string(trials) : "",
                    std::string(to_string(record.status))});
  }
  page.table({"run", "Res", "TV", "iterations", "trials", "stop"}, rows);
}

void show_visibility(Page& page, Workspace& workspace,
                     const std::vector<const Outcome*>& outcomes) {
  const Setup& setup = workspace.setup();
  std::vector<Row> rows;
  for (const Outcome* outcome : outcomes) {
    const Visibility seen = measure_visibility(outcome->image.values, outcome->grid, setup.seed);
    const double error = error_in_brain(*outcome, workspace);
    const auto contrast = [](double value) { return fmt::format("{:.5f}", value); };
    rows.push_back({outcome->run.title, contrast(seen.small_tumors),
                    fmt::format("{} of {}", seen.brighter_pairs, seen.pairs),
                    contrast(seen.large_tumor), contrast(seen.ventricles), contrast(error)});
  }
  page.table({"contrast, of 0.003", "small tumors", "tumor site is brighter", "large tumor",
              "ventricles", "rms error in the brain"},
             rows);
}

void show_details(Page& page, Workspace& workspace, const std::string& name,
                  const std::vector<const Outcome*>& outcomes) {
  constexpr double largest_difference = 0.006;
  std::vector<Picture> zooms = {tumor_zoom(panel(workspace.phantom(), workspace.setup()))};
  std::vector<Picture> differences;
  for (const Outcome* outcome : outcomes) {
    zooms.push_back(tumor_zoom(panel(*outcome, workspace.setup())));
    Array difference = at_full_size(*outcome, workspace.setup());
    difference.values -= workspace.phantom().image.values;
    differences.push_back(to_picture(difference, {-largest_difference, largest_difference}));
  }
  page.caption(
      fmt::format("The tumors, enlarged. From the left: the phantom; {}.", titles(outcomes)));
  page.picture(name + "-zoom", "The tumors, enlarged", side_by_side(zooms));
  page.caption(
      fmt::format("Each minus the phantom, from −{0} (black) to {0} (white).", largest_difference));
  page.picture(name + "-difference", "Differences from the phantom", side_by_side(differences));
}

Series curve(std::string label, const History& history, double Sample::*x, double Sample::*y) {
  Series series{.label = std::move(label)};
  for (const Sample& sample : history) {
    if (sample.iteration > 0) {
      series.points.emplace_back(sample.*x, sample.*y);
    }
  }
  return series;
}

void show_curves(Page& page, const std::string& name, const std::vector<const Outcome*>& outcomes) {
  Plot residual{.title = "Res", .x = {"iteration"}, .y = {"Res", true}};
  Plot variation{.title = "Total variation", .x = {"iteration"}, .y = {"TV"}};
  double highest_end = 0;
  for (const Outcome* outcome : outcomes) {
    residual.series.push_back(
        curve(outcome->run.title, outcome->history, &Sample::iteration, &Sample::proximity));
    variation.series.push_back(
        curve(outcome->run.title, outcome->history, &Sample::iteration, &Sample::tv));
    highest_end = std::max(highest_end, outcome->tv);
  }
  variation.y.low = 0;
  variation.y.high = 1.8 * highest_end;
  page.plot(name + "-res", residual);
  page.plot(name + "-tv", variation);
}

}  // namespace suptomo
