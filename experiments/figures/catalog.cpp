#include "core/require.hpp"
#include "experiments/figures/figures.hpp"

namespace suptomo {

std::vector<Figure> all_figures() {
  return {figure1(), figure2(), windows(), figure3(), figure4(), subgradients(), no_steering()};
}

std::vector<Run> all_runs() {
  std::vector<Run> runs;
  for (const Figure& figure : all_figures()) {
    for (const Run& run : figure.runs) {
      if (std::ranges::count(runs, run.name, &Run::name) == 0) {
        runs.push_back(run);
      }
    }
  }
  return runs;
}

Run run_named(std::string_view name) {
  const std::vector<Run> runs = all_runs();
  const auto found = std::ranges::find(runs, name, &Run::name);
  require(found != runs.end(), "there is no run '{}': see 'suptomo experiment --help'", name);
  return *found;
}

}  // namespace suptomo
