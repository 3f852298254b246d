#include "runs/plans/plan_run.hpp"

#include <suptomo/machine.hpp>

#include "io/drawing/html_page.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/matrix_market.hpp"
#include "planning/goals.hpp"
#include "runs/page/run_wording.hpp"
#include "runs/plans/dose_slices.hpp"
#include "runs/plans/plan_report.hpp"
#include "runs/plans/plan_tables.hpp"
#include "runs/record/arrival.hpp"
#include "runs/record/recording.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

/// The significant digits in a file, and on the page.
constexpr int file_digits = 7;
constexpr int page_digits = 4;

/// Leaves out the columns that are empty, and marks the limits that are missed.
void show_plan_table(HtmlPage& page, const PlanTable& table) {
  std::vector<std::string> titles;
  std::vector<std::vector<HtmlCell>> rows(table.rows.size());
  const auto met =
      static_cast<std::size_t>(std::ranges::find(table.titles, "met") - table.titles.begin());
  for (std::size_t column = 0; column < table.titles.size(); ++column) {
    if (std::ranges::all_of(table.rows, [&](const auto& row) { return row[column].empty(); })) {
      continue;
    }
    titles.push_back(table.titles[column]);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const bool is_missed = met < table.titles.size() && table.rows[row][met] == "no";
      rows[row].push_back({.text = table.rows[row][column], .doubtful = is_missed});
    }
  }
  page.table(titles, rows);
}

std::string plan_page(const RunRecord& record, const PlanCase& planned, const PlanSolution& result,
                      const Plot& histograms) {
  const double tolerance = result.summary.epsilon.value_or(0);
  HtmlPage page;
  page.heading("Plan for " + planned.source.value("matrix", "the C-shaped example"), 1);
  page.paragraph(fmt::format("{}.", not_for_patients));
  for (const Warning& warning : record.warnings) {
    page.warning(warning.message + ".");
  }
  page.paragraph(fmt::format(
      "{} The objective is {:.6g}, and {} of the {} beamlets have a weight above zero. {}{}",
      result.plan.violation <= tolerance
          ? fmt::format("Every limit is met, to within {:g} Gy.", tolerance)
          : fmt::format("A limit is missed by {:.3g} Gy.", result.plan.violation),
      result.plan.objective, (result.plan.weights.array() > 0).count(), result.plan.weights.size(),
      result.summary.iterations == 0
          ? "These weights were given, and only measured."
          : fmt::format("Planning took {} iterations and {:.2f} s.", result.summary.iterations,
                        result.summary.seconds),
      optimum_in_words(record)));
  page.plot(histograms);
  show_dose_slices(page, planned, result.plan.dose);
  page.heading("Goals");
  page.paragraph(
      "A limit's value is the dose that it bounds, and its margin is how many Gy it has to spare. "
      "An "
      "objective's value is its term of the sum, with its weight.");
  show_plan_table(page, goals_table(planned, result.plan, tolerance, page_digits));
  page.heading("Doses");
  page.paragraph(
      "D95 is the dose that the hottest 95% of a structure get at least, and V20 is the percentage "
      "that gets 20 Gy or more. A target's homogeneity is 100 (D5 − D95) over its reference dose, "
      "where 0 is best. Its conformity is 1 if it alone, and all of it, gets 95% of that dose.");
  show_plan_table(page, statistics_table(planned, result.plan, page_digits));
  page.heading("Settings");
  PlanTable settings{{"name", "value"}};
  for (const auto& [name, value] : settings_in_words(record)) {
    settings.rows.push_back({name, value});
  }
  show_plan_table(page, settings);
  page.paragraph(fmt::format("run.json has the whole record. This is suptomo {}.", version));
  return page.bytes();
}

RunRecord plan_record(const PlanCase& planned, const BoundsOptions& options,
                      const PlanSolution& result) {
  const Summary& summary = result.summary;
  std::vector<Warning> warnings = planned.warnings;
  if (const std::optional<Warning> shortfall = shortfall_of(planned.goals, result)) {
    warnings.push_back(*shortfall);
  }
  std::vector<std::string> conflict;
  for (const std::size_t at : missed_goals(result.plan, summary.epsilon.value_or(0))) {
    if (const std::string name = structures_of(planned.goals[at]);
        std::ranges::count(conflict, name) == 0) {
      conflict.push_back(name);
    }
  }
  RunRecord record = record_of(summary);
  record.identity = {
      {"geometry",
       {{"voxels", planned.influence.rows()}, {"beamlets", planned.influence.columns()}}},
      {"parameters", parameters_json(options)}};
  record.input = planned.source;
  record.method = name_of(options.solver.steering);
  record.code = study_code;
  record.warnings = warnings;
  record.objective = result.plan.objective;
  record.violation = result.plan.violation;
  record.least_violation = result.least_violation;
  record.conflict = conflict;
  // A plan speaks of violations in Gy, and of their tolerance.
  record.tolerance = summary.epsilon.value_or(0);
  record.proximity = record.epsilon = std::nullopt;
  record.notice = not_for_patients;
  record_arrival(result.arrival, record);
  return record;
}

}  // namespace

Settings plan_settings(PlanRequest& request, GivenParameters& given) {
  Settings settings = {
      field_setting("fractions", request.fractions,
                    "The matrix is for one of this many fractions [1, or matRad's]"),
      field_setting("reference-dose", request.reference_dose,
                    "The Gy that a prescription's doses in percent refer to")};
  append(settings, parameter_settings(BoundsOptions{.is_plan = true}, given));
  return settings;
}

BoundsOptions plan_options(const GivenParameters& given, bool only_measures) {
  for (const auto& [name, text] : given) {
    require(!only_measures || name == "tolerance",
            "--{} would have no effect: --weights only measures a plan", name);
  }
  BoundsOptions options{.is_plan = true};
  apply_parameters(given, options);
  require_nonnegative("tolerance", options.solver.epsilon.value_or(0));
  require(options.solver.basic.lower >= 0, "--lower is {}: a beamlet's weight is 0 or more",
          options.solver.basic.lower);
  options.solver.validate();
  return options;
}

Vector stored_weights_of(const PlanCase& planned) {
  require(planned.stored_weights.size() > 0,
          "the case has no weights for its beamlets in resultGUI.w: give --weights your own");
  return planned.stored_weights;
}

PlanSolution run_plan(const PlanCase& planned, const BoundsOptions& options, Watcher& watcher,
                      const Monitor& monitor) {
  const bool steer = options.criterion == BoundsOptions::Aim::objective;
  const auto show = [&](const Iteration& iteration) {
    watcher.show(Preparation{.name = {}, .task = "planning", .pass = iteration.number});
    return !monitor.callback || monitor.callback(iteration);
  };
  return solve_plan(planned.influence, planned.planned, planned.goals, {options.solver, steer},
                    !options.steering_only, {show});
}

PlanSolution judge_weights(const PlanCase& planned, const BoundsOptions& options, Vector weights) {
  require(!(weights.array() < 0).any(),
          "a beamlet has a negative weight: give weights of 0 or more");
  Plan plan = evaluate_plan(planned.influence, planned.planned, planned.goals, std::move(weights));
  const double tolerance = dose_tolerance(planned.goals, options.solver);
  const Summary summary{
      .status = plan.violation <= tolerance ? Status::compatible : Status::stalled,
      .proximity = plan.violation,
      .epsilon = tolerance};
  return {{std::move(plan), summary}};
}

Json plan_contents(const PlanCase& planned, const BoundsOptions& options,
                   const PlanSolution& result) {
  const auto as_json = [](const PlanTable& table) {
    return Json{{"titles", table.titles}, {"rows", table.rows}};
  };
  const double tolerance = result.summary.epsilon.value_or(0);
  Json contents = {{"record", record_json(plan_record(planned, options, result))},
                   {"goals", as_json(goals_table(planned, result.plan, tolerance, file_digits))},
                   {"statistics", as_json(statistics_table(planned, result.plan, file_digits))}};
  for (const Series& series : histogram_plot(planned.structures, result.plan.dose).series) {
    contents["histograms"].push_back(Json::array({series.label, series.points}));
  }
  return contents;
}

RunRecord add_plan_files(FileSet& files, const Path& folder, const PlanCase& planned,
                         const BoundsOptions& options, const PlanSolution& result) {
  const Plan& plan = result.plan;
  RunRecord record = plan_record(planned, options, result);
  record.weights_checksum =
      add_npy(files, folder / "weights.npy", {plan.weights.size()}, plan.weights);
  add_npy(files, folder / "dose.npy", {plan.dose.size()}, plan.dose);
  if (planned.grid) {
    add_dose_nrrd(files, folder / "dose.nrrd", *planned.grid, plan.dose);
    record.written = {"nrrd"};
  }
  files.add(folder / "goals.csv",
            goals_table(planned, plan, result.summary.epsilon.value_or(0), file_digits).csv());
  files.add(folder / "statistics.csv", statistics_table(planned, plan, file_digits).csv());
  const Plot histograms = histogram_plot(planned.structures, plan.dose);
  files.add(folder / "dvh.csv", histogram_csv(histograms));
  files.add(folder / "dvh.png", png_bytes(histograms));
  files.add(folder / "report.html", plan_page(record, planned, result, histograms));
  return record;
}

void add_case_files(FileSet& files, const Path& folder, const PlanCase& planned) {
  files.add(folder / "matrix.mtx", matrix_market_text(to_sparse(planned.influence)));
  files.add(folder / "structures.csv", structures_csv(planned.structures));
  files.add(folder / "prescription.csv", prescription_csv(planned.goals));
}

}  // namespace suptomo
