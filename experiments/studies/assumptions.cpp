#include <fmt/format.h>

#include "experiments/report/claims.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {
namespace {

/// The report's assumptions come first. Each of the others moves one of them by a factor of two.
std::vector<Assumptions> varied_assumptions() {
  const Assumptions usual;
  return {usual,
          {.name = "half-the-photons", .photons = usual.photons / 2},
          {.name = "twice-the-scatter", .scatter = usual.scatter * 2},
          {.name = "twice-the-texture", .texture = usual.texture * 2}};
}

void write_assumptions(Page& page, const StudyResults& results) {
  Row header = {"claim", "published"};
  for (const Workspace* workspace : results.workspaces) {
    std::string title = workspace->setup().assumptions.name;
    std::ranges::replace(title, '-', ' ');
    header.push_back(title.empty() ? "the report's" : title);
  }
  std::vector<Row> rows;
  std::vector<int> moved(results.workspaces.size());
  for (const Claim& claim : all_claims()) {
    Row& row = rows.emplace_back(Row{claim.text, claim.published});
    const bool usually_holds = claim.holds(claim.measure(*results.workspaces.front()));
    for (std::size_t index = 0; index < moved.size(); ++index) {
      const Measured measured = claim.measure(*results.workspaces[index]);
      const bool holds = claim.holds(measured);
      moved[index] += holds == usually_holds ? 0 : 1;
      row.push_back(fmt::format("{}{}: {}", holds == usually_holds ? "" : "→ ",
                                holds ? "holds" : "fails", claim.describe(measured)));
    }
  }
  Row& counts = rows.emplace_back(Row{"verdicts that move", "", ""});
  std::transform(moved.begin() + 1, moved.end(), std::back_inserter(counts),
                 [](int count) { return fmt::to_string(count); });

  const Setup& usual = results.workspaces.front()->setup();
  page.heading("Other assumptions");
  page.paragraph(fmt::format(
      "The report simulates {:.0f} photons for each ray, {}% of scatter, and a texture of {}% of "
      "each pixel. Here one of these moves at a time, on seed {}. Each run keeps the paper's ε. "
      "An arrow marks a verdict that differs from the report's.",
      usual.assumptions.photons, 100 * usual.assumptions.scatter, 100 * usual.assumptions.texture,
      usual.seed));
  page.table(header, rows);
}

}  // namespace

Study assumptions_study() {
  return {.name = "assumptions",
          .runs = claimed_runs(),
          .assumptions = varied_assumptions(),
          .write = write_assumptions};
}

}  // namespace suptomo
