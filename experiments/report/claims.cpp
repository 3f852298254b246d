#include "experiments/report/claims.hpp"

#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/visibility.hpp"
#include "runs/simulation_files.hpp"

namespace suptomo {
namespace {

using Measure = std::function<double(const Outcome&, Workspace&)>;

const Outcome& outcome_named(Workspace& workspace, std::string_view name) {
  return name == "phantom" ? workspace.phantom() : workspace.outcome(run_named(name));
}

/// The first run's measure is below `factor` times the second's.
Claim below(std::string text, const std::string& first, const std::string& second,
            const Measure& of, double factor = 1) {
  return {std::move(text), {first, second}, [=](Workspace& workspace) {
            const double low = of(outcome_named(workspace, first), workspace);
            const double high = of(outcome_named(workspace, second), workspace);
            return Finding{factor == 1 ? "lower" : fmt::format("below {} times", factor),
                           fmt::format("{:.4g} against {:.4g}", low, high), low < factor * high};
          }};
}

Measure contrast(double Visibility::*feature) {
  return [=](const Outcome& outcome, Workspace& workspace) {
    return measure_visibility(outcome.image.values, outcome.grid, workspace.setup().seed).*feature;
  };
}

double error_in_brain(const Outcome& outcome, Workspace& workspace) {
  const Grid grid = workspace.setup().grid();
  return brain_error(resample(outcome.image.values, outcome.grid, grid).values,
                     workspace.phantom().image.values, grid);
}

Claim windows_claim() {
  return {"1(b) and 2(a) differ by under 1% of the gray scale in the wide window only",
          {"fig1b", "fig2a"},
          [](Workspace& workspace) {
            const auto in = [&](Window window) {
              return gray_difference(outcome_named(workspace, "fig1b").image.values,
                                     outcome_named(workspace, "fig2a").image.values,
                                     workspace.setup().grid(), window);
            };
            constexpr double one_percent = 2.55;
            return Finding{
                "nearly the same",
                fmt::format("{:.2f} levels; narrow {:.1f}", in(wide_window), in(narrow_window)),
                in(wide_window) < one_percent && in(narrow_window) > one_percent};
          }};
}

}  // namespace

double measure(const published::Value& value, Workspace& workspace) {
  const Outcome& outcome = outcome_named(workspace, value.run);
  return value.quantity == published::Value::Quantity::tv ? outcome.tv : outcome.residual;
}

bool within_tolerance(const published::Value& value, double measured) {
  const bool tv = value.quantity == published::Value::Quantity::tv;
  return std::abs(measured / value.value - 1) <=
         (tv ? published::tv_tolerance : published::residual_tolerance);
}

std::string format_measured(const published::Value& value, double measured) {
  return fmt::format("{:.{}f}", measured, value.quantity == published::Value::Quantity::tv ? 1 : 4);
}

std::vector<Claim> all_claims() {
  std::vector<Claim> claims;
  claims.reserve(published::values.size());
  for (const published::Value& value : published::values) {
    claims.push_back(
        {std::string(value.label), {std::string(value.run)}, [&value](Workspace& workspace) {
           const double measured = measure(value, workspace);
           return Finding{fmt::to_string(value.value), format_measured(value, measured),
                          within_tolerance(value, measured)};
         }});
  }
  const Measure tv = [](const Outcome& outcome, Workspace& /*workspace*/) { return outcome.tv; };
  claims.insert(
      claims.end(),
      {below("TV of 2(b) is below ASD-POCS", "fig2b", "fig2a", tv),
       below("TV of 3(b) is below ASD-POCS", "fig3b", "fig2a", tv),
       below("TV of 3(a) is below 2(b)", "fig3a", "fig2b", tv),
       below("TV of 2(b) is below 3(b)", "fig2b", "fig3b", tv),
       below("TV of 2(b) is below 4(b)", "fig2b", "fig4b", tv),
       below("TV of 3(b) is below 4(b)", "fig3b", "fig4b", tv),
       below("TV of 2(b) is below R alone", "fig2b", "r-alone", tv),
       below("With subgradients TV for N = 20 is below N = 1", "subgradient-20", "subgradient-1",
             tv),
       below("TV of 3(b) is below subgradients with N = 1", "fig3b", "subgradient-1", tv),
       below("TV of 3(b) is below subgradients with N = 20", "fig3b", "subgradient-20", tv),
       below("Conjecture: with subgradients interleaving lowers TV", "subgradient-interleaved",
             "subgradient-1", tv),
       below("Small tumors have under half the contrast in 2(a) that they have in 1(b)", "fig2a",
             "fig1b", contrast(&Visibility::small_tumors), 0.5),
       below("Small tumors have under half the contrast in 2(b) that they have in 1(b)", "fig2b",
             "fig1b", contrast(&Visibility::small_tumors), 0.5),
       below("The large tumor has less contrast in 3(a) than in 2(b)", "fig3a", "fig2b",
             contrast(&Visibility::large_tumor)),
       below("The ventricles have less contrast in 3(a) than in 2(b)", "fig3a", "fig2b",
             contrast(&Visibility::ventricles)),
       below("The brain has less error in 2(b) than in 3(c)", "fig2b", "fig3c", error_in_brain),
       below("The ventricles have less contrast in 3(d) than in 2(b)", "fig3d", "fig2b",
             contrast(&Visibility::ventricles)),
       windows_claim()});
  return claims;
}

std::vector<KnownDifference> known_differences() {
  return {
      {{"2(a) TV", "TV of 2(b) is below ASD-POCS", "TV of 3(b) is below ASD-POCS"},
       "The paper does not say when ASD-POCS was stopped. Its TV [passes the published value on "
       "the way "
       "down](#when-to-stop-asd-pocs) and ends below both superiorized results, so these hold only "
       "for an early stop."},
      {{"4(b) TV"},
       "Interleaving is worse, as published, but by more. The result hangs on a step schedule that "
       "the paper does "
       "not give: see [the other readings](studies.md#readings-of-figure-4b)."},
      {{"Conjecture: with subgradients interleaving lowers TV"},
       "With the step schedule of 4(b), interleaving [raises TV for subgradients "
       "too](#subgradients), to about what it gives with the paper's direction. The paper offers "
       "this only as a conjecture."},
      {{"TV of 3(b) is below subgradients with N = 20"},
       "Twenty steps help subgradients so much that [they match the main run](#subgradients), "
       "which is below 3(b)."},
  };
}

}  // namespace suptomo
