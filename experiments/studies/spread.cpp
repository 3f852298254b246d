#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/report/seeds.hpp"
#include "experiments/studies/studies.hpp"

namespace suptomo {
namespace {

/// Gives the least and the greatest that one of a claim's numbers is on any seed.
std::string range_of(const std::vector<Measured>& seeds, std::size_t index) {
  if (index >= seeds.front().size()) {
    return "";
  }
  const auto [least, greatest] =
      std::ranges::minmax(seeds, {}, [&](const Measured& measured) { return measured[index]; });
  return fmt::format("{:.4g} to {:.4g}", least[index], greatest[index]);
}

void write_spread(Page& page, const StudyResults& results) {
  std::vector<std::uint64_t> seeds;
  seeds.reserve(results.workspaces.size());
  for (const Workspace* workspace : results.workspaces) {
    seeds.push_back(workspace->setup().seed);
  }
  page.heading("The spread over seeds");
  page.paragraph(fmt::format(
      "Seeds {}. Each has its own noise, texture and small tumors. [seeds.csv](seeds.csv) has "
      "every value, and validation reads it.",
      fmt::join(seeds, ", ")));
  SeedTable table(results.workspaces.front()->setup().small);
  std::vector<Row> rows;
  for (const Claim& claim : all_claims()) {
    for (Workspace* workspace : results.workspaces) {
      table.add(claim, workspace->setup().seed, claim.measure(*workspace));
    }
    const std::vector<Measured> measured = table.of(claim);
    rows.push_back({claim.text, claim.published, range_of(measured, 0), range_of(measured, 1),
                    table.count(claim)});
  }
  page.table({"claim", "published", "measured", "against", "holds on"}, rows);
  page.attach("seeds.csv", table.csv());
}

}  // namespace

Study spread_study() { return {.name = "spread", .runs = claimed_runs(), .write = write_spread}; }

}  // namespace suptomo
