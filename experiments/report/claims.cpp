#include "experiments/report/claims.hpp"

#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/report/published.hpp"
#include "runs/measures/visibility.hpp"
#include "runs/simulation_files.hpp"

namespace suptomo {
namespace {

using Measure = std::function<double(const Outcome&, Workspace&)>;

const Outcome& outcome_named(Workspace& workspace, std::string_view name) {
  return name == "phantom" ? workspace.phantom() : workspace.outcome(run_named(name));
}

/// Gives the anchor of the report's section for the last of the figures that make these runs.
std::string section_of(const std::vector<std::string>& runs) {
  const std::vector<Figure> figures = all_figures();
  std::size_t last = 0;
  for (const std::string& run : runs) {
    const auto maker = std::ranges::find_if(figures, [&](const Figure& figure) {
      return std::ranges::count(figure.runs, run, &Run::name) > 0;
    });
    last = maker == figures.end() ? last : std::max<std::size_t>(last, maker - figures.begin());
  }
  return anchor_of(figures[last].heading);
}

Claim value_claim(const published::Value& value) {
  const bool tv = value.quantity == published::Value::Quantity::tv;
  const double tolerance = tv ? published::tv_tolerance : published::residual_tolerance;
  const std::string run(value.run);
  return {.text = std::string(value.label),
          .published = fmt::to_string(value.value),
          .runs = {run},
          .evidence = section_of({run}),
          .measure =
              [=](Workspace& workspace) {
                const Outcome& outcome = outcome_named(workspace, run);
                return Measured{tv ? outcome.tv : outcome.residual};
              },
          .holds = [=](const Measured& x) { return std::abs(x[0] / value.value - 1) <= tolerance; },
          .describe = [=](const Measured& x) { return fmt::format("{:.{}f}", x[0], tv ? 1 : 4); },
          // Each run stops at its ε. Only the phantom's Res is free to differ.
          .by_construction = !tv && run != "phantom"};
}

/// The first run's measure is below `factor` times the second's.
Claim below(std::string text, const std::string& first, const std::string& second,
            const Measure& of, double factor = 1) {
  return {.text = std::move(text),
          .published = factor == 1 ? "lower" : fmt::format("below {} times", factor),
          .runs = {first, second},
          .evidence = section_of({first, second}),
          .measure =
              [=](Workspace& workspace) {
                return Measured{of(outcome_named(workspace, first), workspace),
                                of(outcome_named(workspace, second), workspace)};
              },
          .holds = [=](const Measured& x) { return x[0] < factor * x[1]; },
          .describe =
              [](const Measured& x) { return fmt::format("{:.4g} against {:.4g}", x[0], x[1]); }};
}

Measure contrast(double Visibility::*feature) {
  return [=](const Outcome& outcome, Workspace& workspace) {
    return measure_visibility(outcome.image.values, outcome.grid, workspace.setup().seed).*feature;
  };
}

/// The paper calls 3(c) and 3(d) worse to the eye, and names no feature for either. So one measure
/// of the whole brain decides both, and the ventricles' contrast is only shown beside it.
Claim looks_worse(std::string text, const std::string& run) {
  Claim claim = below(std::move(text), "fig2b", run, error_in_brain);
  const Claim other = below("", run, "fig2b", contrast(&Visibility::ventricles));
  claim.second_opinion = [=](Workspace& workspace) {
    const Measured x = other.measure(workspace);
    return fmt::format("by the ventricles' contrast it would {}: {:.4g} against {:.4g}",
                       other.holds(x) ? "hold" : "fail", x[1], x[0]);
  };
  return claim;
}

Claim windows_claim() {
  constexpr double one_percent = 2.55;
  return {.text = "1(b) and 2(a) differ by under 1% of the gray scale in the wide window only",
          .published = "nearly the same",
          .runs = {"fig1b", "fig2a"},
          .evidence = anchor_of(windows().heading),
          .measure =
              [](Workspace& workspace) {
                const auto in = [&](Window window) {
                  return gray_difference(outcome_named(workspace, "fig1b").image.values,
                                         outcome_named(workspace, "fig2a").image.values,
                                         workspace.setup().grid(), window);
                };
                return Measured{in(wide_window), in(narrow_window)};
              },
          .holds = [](const Measured& x) { return x[0] < one_percent && x[1] > one_percent; },
          .describe =
              [](const Measured& x) {
                return fmt::format("{:.2f} levels; narrow {:.1f}", x[0], x[1]);
              }};
}

}  // namespace

std::string_view Claim::verdict(const Measured& measured) const {
  if (!holds(measured)) {
    return not_reproduced;
  }
  return by_construction ? suptomo::by_construction : reproduced;
}

std::vector<Claim> all_claims() {
  std::vector<Claim> claims;
  std::ranges::transform(published::values, std::back_inserter(claims), value_claim);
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
       looks_worse("The brain has less error in 2(b) than in 3(c)", "fig3c"),
       looks_worse("The brain has less error in 2(b) than in 3(d)", "fig3d"), windows_claim()});
  return claims;
}

std::vector<Run> claimed_runs() {
  const std::vector<Claim> claims = all_claims();
  std::vector<Run> runs = all_runs();
  std::erase_if(runs, [&](const Run& run) {
    return std::ranges::none_of(
        claims, [&](const Claim& claim) { return std::ranges::count(claim.runs, run.name) > 0; });
  });
  return runs;
}

std::vector<KnownDifference> known_differences() {
  return {
      {{"2(a) TV", "TV of 2(b) is below ASD-POCS", "TV of 3(b) is below ASD-POCS"},
       "The paper does not say when ASD-POCS was stopped. Its TV [passes the published value on "
       "the way down](#when-to-stop-asd-pocs) and ends below both superiorized results, so these "
       "hold only for an early stop."},
      {{"4(b) TV"},
       "The paper gives no step schedule for interleaving, and the result hangs on it. With this "
       "report's schedule, interleaving is worse than published. With [another "
       "one](study-interleaving.md), it ends below 2(b). So the two orderings against "
       "4(b) are reproduced for this reading only."},
      {{"Conjecture: with subgradients interleaving lowers TV"},
       "With the step schedule of 4(b), interleaving [raises TV for subgradients "
       "too](#subgradients). This verdict [hangs on the "
       "schedule](study-interleaving.md) "
       "in the same way."},
      {{"TV of 3(b) is below subgradients with N = 20"},
       "Twenty steps help subgradients so much that [they match the main run](#subgradients), "
       "which is below 3(b)."},
      {{"The brain has less error in 2(b) than in 3(d)"},
       "3(d) smooths away features and noise alike, so its error is about that of 2(b). It is "
       "worse [by the contrast of its features](#which-image-looks-worse), but 3(c) is not."},
  };
}

bool is_known_difference(const Claim& claim) {
  return std::ranges::any_of(known_differences(), [&](const KnownDifference& difference) {
    return std::ranges::count(difference.claims, claim.text) > 0;
  });
}

}  // namespace suptomo
