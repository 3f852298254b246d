#include "experiments/report/seismic_verdicts.hpp"

#include <fmt/format.h>

#include "experiments/report/claims.hpp"
#include "experiments/report/published.hpp"

namespace suptomo {
namespace {

using Errors = std::vector<double> SeismicRuns::*;

double least_of(const SeismicRuns& runs, Errors which) { return std::ranges::min(runs.*which); }

template <class Holds>
void add_verdict(std::vector<Row>& rows, Row row, std::span<const SeismicRuns> draws,
                 const Holds& holds) {
  row.emplace_back(holds(draws.front()) ? reproduced : not_reproduced);
  row.push_back(draws.size() > 1
                    ? fmt::format("{} of {}", std::ranges::count_if(draws, holds), draws.size())
                    : "");
  rows.push_back(std::move(row));
}

void add_claims(std::vector<Row>& rows, std::string_view data, published::SeismicErrors stated,
                std::span<const SeismicRuns> draws) {
  const auto add_value = [&](std::string_view method, Errors which, double value) {
    const std::vector<double>& errors = draws.front().*which;
    add_verdict(rows,
                {fmt::format("{}, {}", method, data), fmt::to_string(value),
                 fmt::format("{:.5f}, at iteration {}", least_of(draws.front(), which),
                             std::ranges::min_element(errors) - errors.begin()),
                 fmt::format("{:.5f}", errors.back())},
                draws, [&](const SeismicRuns& runs) {
                  return std::abs(least_of(runs, which) / value - 1) <=
                         published::seismic_tolerance;
                });
  };
  add_value("DROP", &SeismicRuns::plain, stated.plain);
  add_value("with TV", &SeismicRuns::superiorized, stated.superiorized);
  const auto gain = [](const SeismicRuns& runs) {
    return least_of(runs, &SeismicRuns::plain) - least_of(runs, &SeismicRuns::superiorized);
  };
  add_verdict(
      rows,
      {fmt::format("TV lowers the error, {}", data),
       fmt::format("by {:.5f}", stated.plain - stated.superiorized),
       fmt::format("by {:.5f}", gain(draws.front())),
       fmt::format("by {:.5f}", draws.front().plain.back() - draws.front().superiorized.back())},
      draws, [&](const SeismicRuns& runs) { return gain(runs) > 0; });
}

}  // namespace

void write_seismic_verdicts(Page& page, const SeismicRuns& clean,
                            std::span<const SeismicRuns> noisy) {
  page.paragraph(
      fmt::format("An error must be within {}% of the published one. That is wider than the gap "
                  "that TV makes, so only the orderings tell the "
                  "two methods apart. We take the published error for the least over the "
                  "iterations, and show the last one beside it. The "
                  "authors' draw of the noise is not available: the verdict is that of our first, "
                  "and the last column counts all.",
                  100 * published::seismic_tolerance));
  std::vector<Row> rows;
  add_claims(rows, "clean data", published::seismic_clean, {&clean, 1});
  add_claims(rows, "noisy data", published::seismic_noisy, noisy);
  page.table({"claim", "published", "least error", "last error", "verdict", "draws"}, rows);
}

}  // namespace suptomo
