#include "runs/plans/plan_report.hpp"

#include <fmt/ranges.h>

#include "io/text.hpp"
#include "planning/terms.hpp"
#include "runs/plans/plan_tables.hpp"

namespace suptomo {
namespace {

/// Gives the smallest of 1, 2 or 5 times a power of ten that is at least `least`.
double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least > 0 ? least : 1)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

double highest_dose(const std::vector<Structure>& structures, const Vector& dose) {
  float highest = 0;
  for (const Structure& structure : structures) {
    highest = std::max(highest, dose(structure.voxels).maxCoeff());
  }
  return highest;
}

/// Computes van 't Riet's conformation number, for 95% of the reference dose.
double conformity(const DoseDistribution& target, const Vector& dose, double reference) {
  const double covered = target.volume_at(0.95 * reference) / 100;
  const auto treated =
      static_cast<double>((dose.cast<double>().array() >= 0.95 * reference).count());
  return covered * covered * static_cast<double>(target.voxels()) / std::max(treated, 1.0);
}

std::string limit_in_words(const Goal& limit, double margin) {
  return fmt::format("{} {} {}{} by {:.3g} Gy", structures_of(limit), goal_name(limit.kind),
                     *limit.dose, limit.volume ? fmt::format(" ({}%)", *limit.volume) : "",
                     -margin);
}

}  // namespace

double reference_dose(const std::string& name, const std::vector<Goal>& goals) {
  double highest = 0;
  for (const Goal& goal : goals) {
    const bool is_own = goal.structures == std::vector{name} && asks_for_dose(goal);
    if (is_own && goal.kind == GoalKind::squared_deviation) {
      return *goal.dose;
    }
    highest = std::max(highest, is_own ? *goal.dose : 0);
  }
  return highest;
}

std::string PlanTable::csv() const {
  std::string text = csv_line(titles);
  for (std::vector<std::string> row : rows) {
    row.front() = spreadsheet_text(row.front());
    text += csv_line(row);
  }
  return text;
}

PlanTable statistics_table(const PlanCase& planned, const Plan& plan, int digits) {
  constexpr std::array percents = {2, 5, 50, 95, 98};
  PlanTable table{{"structure", "voxels", "mean", "std", "min", "max"}};
  for (const int percent : percents) {
    table.titles.push_back(fmt::format("D{}", percent));
  }
  const double highest = highest_dose(planned.structures, plan.dose);
  const double step = round_step(highest / 8);
  const int decimals = std::max(2, digits - 1 - static_cast<int>(std::floor(std::log10(5 * step))));
  std::vector<double> levels;
  for (int multiple = 1; multiple * step <= highest; ++multiple) {
    levels.push_back(multiple * step);
    table.titles.push_back(fmt::format("V{:g}", levels.back()));
  }
  table.titles.insert(table.titles.end(), {"reference", "homogeneity", "conformity"});
  for (const Structure& structure : planned.structures) {
    const DoseDistribution doses(plan.dose, structure);
    std::vector<double> values = {doses.mean(), doses.standard_deviation(), doses.dose_at(100),
                                  doses.dose_at(0)};
    std::ranges::for_each(percents, [&](int percent) { values.push_back(doses.dose_at(percent)); });
    std::ranges::for_each(levels, [&](double level) { values.push_back(doses.volume_at(level)); });
    if (const double reference = reference_dose(structure.name, planned.goals); reference > 0) {
      values.insert(values.end(),
                    {reference, 100 * (doses.dose_at(5) - doses.dose_at(95)) / reference,
                     conformity(doses, plan.dose, reference)});
    }
    auto& row =
        table.rows.emplace_back(std::vector{structure.name, fmt::to_string(doses.voxels())});
    for (const double value : values) {
      row.push_back(fmt::format("{:.{}f}", value, decimals));
    }
    row.resize(table.titles.size());
  }
  return table;
}

PlanTable goals_table(const PlanCase& planned, const Plan& plan, double tolerance, int digits) {
  PlanTable table{goal_titles()};
  table.titles.insert(table.titles.end(), {"value", "margin", "met", "eud"});
  for (std::size_t at = 0; at < planned.goals.size(); ++at) {
    const auto& [value, margin] = plan.goals[at];
    auto& row = table.rows.emplace_back(goal_cells(planned.goals[at]));
    row.push_back(fmt::format("{:.{}g}", value, digits));
    row.push_back(margin ? fmt::format("{:.{}f}", *margin, digits - 1) : "");
    row.emplace_back(!margin ? "" : *margin >= -tolerance ? "yes" : "no");
    row.emplace_back();
    if (const Goal& goal = planned.goals[at]; goal.exponent) {
      const std::vector<PlacedGoal> placed = place_goals(planned.planned, {goal}, plan.dose.size());
      Eigen::ArrayXd doses = plan.dose(placed.front().voxels).cast<double>();
      row.back() = fmt::format("{:.{}g}", differentiate_eud(*goal.exponent, doses), digits);
    }
  }
  return table;
}

Plot histogram_plot(const std::vector<Structure>& structures, const Vector& dose) {
  const double highest = highest_dose(structures, dose);
  const double step = round_step(highest / 550);
  const int steps = static_cast<int>(highest / step) + 1;
  Plot plot{"Dose-volume histograms",
            {"dose (Gy)", false, 0},
            {"volume with at least this dose (%)", false, 0, 102}};
  for (const Structure& structure : structures) {
    // A plot has eight colors, so every other eight curves are dashed.
    const bool is_dashed = plot.series.size() / 8 % 2 == 1;
    Series series{structure.name, {}, is_dashed ? Series::Style::dashes : Series::Style::line};
    const DoseDistribution doses(dose, structure);
    for (int at = 0; at <= steps; ++at) {
      series.points.emplace_back(at * step, doses.volume_at(at * step));
    }
    plot.series.push_back(std::move(series));
  }
  return plot;
}

std::string histogram_csv(const Plot& histograms) {
  std::vector<std::string> titles = {"dose"};
  for (const Series& series : histograms.series) {
    titles.push_back(spreadsheet_text(series.label));
  }
  std::string text = csv_line(titles);
  for (std::size_t at = 0; at < histograms.series.front().points.size(); ++at) {
    text += fmt::format("{:.7g}", histograms.series.front().points[at].first);
    for (const Series& series : histograms.series) {
      text += fmt::format(",{:.7g}", series.points[at].second);
    }
    text += '\n';
  }
  return text;
}

std::vector<std::size_t> missed_goals(const Plan& plan, double tolerance) {
  std::vector<std::size_t> missed;
  for (std::size_t at = 0; at < plan.goals.size(); ++at) {
    if (plan.goals[at].margin.value_or(0) < -tolerance) {
      missed.push_back(at);
    }
  }
  std::ranges::stable_sort(missed, {}, [&](std::size_t at) { return *plan.goals[at].margin; });
  return missed;
}

std::optional<Warning> shortfall_of(const std::vector<Goal>& goals, const PlanResult& result) {
  const Summary& summary = result.summary;
  if (summary.succeeded() || summary.status == Status::interrupted) {
    return std::nullopt;
  }
  const double tolerance = summary.epsilon.value_or(0);
  std::vector<std::string> misses;
  for (const std::size_t at : missed_goals(result.plan, tolerance)) {
    misses.push_back(limit_in_words(goals[at], *result.plan.goals[at].margin));
  }
  const std::string missed = misses.empty() ? "no limit" : fmt::to_string(fmt::join(misses, ", "));
  if (summary.status != Status::stalled) {
    return Warning{
        "unfinished",
        fmt::format("the plan is unfinished after {} iterations, and misses {}: give a larger "
                    "--max-iterations",
                    summary.iterations, missed)};
  }
  if (summary.iterations == 0) {
    return Warning{"missed", fmt::format("these weights miss {}: plan anew to meet them", missed)};
  }
  if (result.least_violation > tolerance) {
    return Warning{
        "impossible",
        fmt::format("the prescription is impossible, since every plan misses a limit by {:.3g} Gy "
                    "or more. The nearest one misses {}: loosen one of the first of these",
                    result.least_violation, missed)};
  }
  return Warning{"missed",
                 fmt::format("no plan was found that meets all limits. The nearest one misses {}: "
                             "loosen one of the first of these, or give a larger --tolerance",
                             missed)};
}

}  // namespace suptomo
