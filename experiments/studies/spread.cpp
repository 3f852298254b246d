#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/report/claims.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {
namespace {

void write_spread(Page& page, const StudyResults& results) {
  std::vector<std::uint64_t> seeds;
  for (Workspace& workspace : results.workspaces) {
    workspace.save_data(DataSet::sparse);
    seeds.push_back(workspace.setup().seed);
  }
  page.heading("The spread over seeds");
  page.paragraph(fmt::format("Seeds {}. Each has its own noise, texture and small tumors.",
                             fmt::join(seeds, ", ")));
  std::vector<Row> rows;
  for (const published::Value& value : published::values) {
    Eigen::ArrayXd measured(seeds.size());
    int within = 0;
    for (Index seed = 0; seed < measured.size(); ++seed) {
      measured[seed] = measure(value, results.workspaces[seed]);
      within += within_tolerance(value, measured[seed]) ? 1 : 0;
    }
    rows.push_back({std::string(value.label), fmt::to_string(value.value),
                    format_measured(value, measured.mean()),
                    format_measured(value, measured.minCoeff()),
                    format_measured(value, measured.maxCoeff()),
                    fmt::format("{} of {}", within, seeds.size())});
  }
  page.table({"value", "published", "mean", "least", "greatest", "within tolerance"}, rows);
}

}  // namespace

Study spread_study() {
  Study study{.name = "spread", .write = write_spread};
  for (const Run& run : all_runs()) {
    if (std::ranges::count(published::values, run.name, &published::Value::run) > 0) {
      study.runs.push_back(run);
    }
  }
  return study;
}

}  // namespace suptomo
