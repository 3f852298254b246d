#include "experiments/report/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>
#include <suptomo/machine.hpp>

#include "core/system/system.hpp"
#include "experiments/figures/figures.hpp"
#include "experiments/report/published.hpp"
#include "io/text.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

void write_verdicts(Page& page, const Validation& validation) {
  page.heading("Superiorization in CT: the paper's experiments, rerun", 1);
  page.paragraph(
      "G. T. Herman, E. Garduño, R. Davidi and Y. Censor, *Superiorization: An optimization "
      "heuristic for "
      "medical physics* (2012). `make figures` writes this page. The [studies](studies.md) give "
      "the spread "
      "over seeds, and go beyond the paper.");
  page.caption(
      "It also writes `index.html` beside this file: the same report, in which you can change the "
      "window, zoom, and read every value.");
  page.html().paragraph(
      "The images hold their real values. Drag one to change the window, and point at it to read a "
      "pixel. All of them change together.");
  if (validation.small) {
    page.paragraph(
        "**This is the small trial setup. Its values cannot be compared with the paper's.**");
  }
  page.heading("Verdicts");
  page.paragraph(validation.tally());
  page.paragraph(
      fmt::format("{} of the {} claims are numbers that the paper prints. The others are our "
                  "readings of what it says in words, and some of its "
                  "sentences have several. The tolerance on TV is wider than the gaps between the "
                  "TVs of 2(a), 2(b), 3(b) and 4(a), so only the "
                  "orderings tell those apart.",
                  published::values.size(), all_claims().size()));
  page.paragraph(fmt::format(
      "Res and TV are computed anew from the saved images and data. TV must be within {}% of the "
      "published value, and Res within {}%. The paper gives no numbers for what can be seen, so "
      "those measures and their thresholds are ours. The verdicts are those of seed 1. The last "
      "column counts the [seeds](study-spread.md) on which a claim holds. Some "
      "verdicts [move with the simulation's assumptions](study-assumptions.md).",
      100 * published::tv_tolerance, 100 * published::residual_tolerance));
  std::vector<std::vector<HtmlCell>> rows;
  for (const Verdict& each : validation.verdicts) {
    rows.push_back({{each.claim.text, each.claim.evidence},
                    {each.claim.published},
                    {each.measured},
                    {std::string(each.word), "", each.word == not_reproduced},
                    {each.seeds}});
  }
  page.linked_table(Validation::header(), rows);
  for (const std::string& failure : validation.failures()) {
    page.paragraph(fmt::format("**Validation failed:** {}.", markdown_text(failure)));
  }
  page.heading("Known differences", 3);
  page.paragraph(
      fmt::format("These do not fail validation while their values stay within the range over the "
                  "seeds, widened by {}% each way.",
                  100 * SeedTable::band_margin));
  for (const KnownDifference& difference : known_differences()) {
    page.paragraph(
        fmt::format("- **{}.** {}", fmt::join(difference.claims, "; "), difference.evidence));
  }
}

void write_assumptions_made(Page& page) {
  page.heading("Assumptions");
  page.paragraph(
      "The authors' data are not available, so the phantom and the scans are simulated anew. The "
      "paper leaves open:\n\n"
      "- the tumors' places and sizes, and the inhomogeneity (Gaussian, 0.25% of each pixel);\n"
      "- the number of rays in a sparse view (345), and how scatter is shared (2.5% to each "
      "neighbor);\n"
      "- which rays count in a block's size (those that cross the grid);\n"
      "- the blobs (order 2, radius 2 steps, α = 10.4) and their ART (5 sweeps, relaxation 0.05);\n"
      "- when ASD-POCS stops (Res ≤ ε, and a relaxation below 0.005 or a cosine below −0.99);\n"
      "- the steps of interleaved steering (one before each block, each using up a step size);\n"
      "- water's attenuation, for the wide window (0.206/cm).\n\n"
      "None was adjusted to bring a result closer to a published value.");
  page.paragraph(
      fmt::format("This report was made by suptomo {} with {}. Another instruction set rounds "
                  "differently, which "
                  "moves the last digits. The times and the processor are in `times.md`, which is "
                  "not kept in git.",
                  version, instruction_set()));
}

/// Gives times.md. All that differs from one run of the experiments to the next goes here.
std::string times_page(Workspace& workspace) {
  Page page;
  page.heading("Times", 1);
  page.paragraph(markdown_text(machine_description()) + ".");
  std::vector<Row> rows;
  double seconds = 0;
  for (const Outcome* outcome : outcomes_of(workspace, all_runs())) {
    seconds += outcome->record.seconds;
    rows.push_back({outcome->run.title, fmt::format("{:.1f}", outcome->record.seconds),
                    fmt::to_string(outcome->record.threads.value_or(0))});
  }
  rows.push_back({"all runs", fmt::format("{:.1f}", seconds), ""});
  page.table({"run", "seconds", "threads"}, rows);
  return page.markdown();
}

/// What the report was made from.
Json report_inputs(Workspace& workspace) {
  Json inputs = {
      {"code", report_code},
      {"seeds", checksum(SeedTable::of_folder(workspace.root(), workspace.setup().small).csv())}};
  for (const Run& run : all_runs()) {
    inputs[run.name] = checksum(to_text(record_json(workspace.outcome(run).record)));
  }
  return inputs;
}

bool files_unchanged(const Path& root, const Json& checksums) {
  try {
    return std::ranges::all_of(
        checksums.get<std::map<std::string, std::string>>(),
        [&](const auto& file) { return checksum(read_file(root / file.first)) == file.second; });
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace

std::string machine_description() {
  return fmt::format("suptomo {} on {} with {}", version, processor_name(), instruction_set());
}

std::optional<Validation> update_report(Workspace& workspace) {
  const Path stamp_file = workspace.root() / "runs/report.json";
  Json stamp = read_object(stamp_file);
  const Json inputs = report_inputs(workspace);
  if (stamp["inputs"] == inputs && files_unchanged(workspace.root(), stamp["files"])) {
    return std::nullopt;
  }
  const Validation validation = validate(workspace, all_runs());
  Page page;
  write_verdicts(page, validation);
  for (const Figure& figure : all_figures()) {
    page.heading(figure.heading);
    figure.write(page, workspace);
  }
  write_assumptions_made(page);
  page.attach("index.html", page.html().bytes());
  page.attach("times.md", times_page(workspace));
  page.attach("validation.csv", validation.csv());
  const std::map<std::string, std::string> files = page.save(workspace.root(), "README.md");
  if (validation.failures().empty()) {
    write_file(stamp_file, to_text({{"inputs", inputs}, {"files", files}}));
  }
  return validation;
}

}  // namespace suptomo
