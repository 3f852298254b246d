#include "runs/suite/report.hpp"

#include "io/drawing/picture.hpp"
#include "runs/suite/plots.hpp"
#include "runs/suite/tables.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

// These keep the page of a large experiment small. The files beside it hold everything.
constexpr std::size_t most_table_rows = 400;
constexpr std::size_t most_shown_scans = 12;
constexpr std::size_t most_shown_methods = 11;
constexpr int longest_shown_side = 256;

/// Keeps a mean and its deviation on one line.
HtmlCell unbroken_cell(std::string text) {
  constexpr std::string_view sign = " ± ";
  if (const std::size_t at = text.find(sign); at != std::string::npos) {
    text.replace(at, sign.size(), "\u00a0±\u00a0");
  }
  return {text};
}

void show_table(HtmlPage& page, const TextTable& table) {
  std::vector<std::vector<HtmlCell>> rows;
  for (const auto& row : std::span(table).subspan(1, std::min(table.size() - 1, most_table_rows))) {
    std::ranges::transform(row, std::back_inserter(rows.emplace_back()), unbroken_cell);
  }
  page.table(table.front(), rows);
  if (rows.size() + 1 < table.size()) {
    page.paragraph(
        fmt::format("These are the first {} of {} rows.", rows.size(), table.size() - 1));
  }
}

void show_summary(HtmlPage& page, const ExperimentResults& results) {
  const ExperimentFile& file = results.file;
  page.heading(file.title, 1);
  if (!file.description.empty()) {
    page.paragraph(file.description);
  }
  page.paragraph(fmt::format("suptomo {} made {} runs, on {} seed{}. {}", version,
                             results.cases.size() * file.seeds.size(), file.seeds.size(),
                             file.seeds.size() > 1 ? "s" : "", fmt::join(results.notes, " ")));
  for (const auto* list : {&results.failures, &results.warnings}) {
    std::ranges::for_each(*list, [&](const std::string& line) { page.warning(line); });
  }
  page.heading("Results");
  page.paragraph(
      "Each cell has the mean over the seeds, and their standard deviation. results.csv has every "
      "run, and table.tex this table.");
  show_table(page, summary_table(results));
}

/// Rounding leaves tiny values where the truth is zero, and those would show in the toolbar.
Window round_window(const Vector& values) {
  const Window window = automatic_window(values);
  return {std::abs(window.black) < 1e-6 * window.white ? 0 : window.black, window.white};
}

void show_images(HtmlPage& page, const ExperimentResults& results) {
  const ExperimentFile& file = results.file;
  page.heading("Images");
  page.paragraph(
      fmt::format("These are of seed {}; of a volume, the middle slice is shown. Each run's folder "
                  "has a page of its own.{}",
                  file.seeds.front(),
                  file.scans.size() > most_shown_scans || file.methods.size() > most_shown_methods
                      ? " Only the first scans and methods are here."
                      : ""));
  for (std::size_t scan = 0; scan < std::min(file.scans.size(), most_shown_scans); ++scan) {
    Viewer viewer{fmt::format("scan{}", scan), {}, {}};
    Shape shape;
    const auto add_panel = [&](const std::optional<Array>& image, const std::string& caption) {
      if (!image) {
        return;
      }
      if (viewer.panels.empty()) {
        viewer.presets = {
            {"Usual window", results.windows[scan].value_or(round_window(image->values))}};
        shape = image->shape;
      }
      ShownValues values(image->shape, longest_shown_side);
      values.add(image->values);
      viewer.panels.push_back({fmt::format("{}-{}", viewer.group, viewer.panels.size()), caption});
      page.add_values(viewer.panels.back().values, values);
      viewer.reference = image->shape == shape ? viewer.reference : "";
    };
    const auto cases =
        std::span(results.cases)
            .subspan(scan * file.methods.size(), std::min(file.methods.size(), most_shown_methods));
    add_panel(results.middle_slice(cases.front(), "phantom.npy"), "the truth");
    viewer.reference = viewer.panels.empty() ? "" : viewer.panels.front().values;
    for (const Case& each : cases) {
      add_panel(results.middle_slice(each, "image.npy"), file.methods[each.method].label());
    }
    if (file.scans.size() > 1) {
      page.heading(file.scans[scan].label(), 3);
    }
    if (!viewer.panels.empty()) {
      page.viewer(viewer);
    }
  }
}

/// A key is the user's text, so only its letters and digits go into a file's name.
std::string plot_file(const NamedMeasure& measure, std::string across) {
  std::ranges::replace_if(
      across, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '-');
  return fmt::format("{}-against-{}.svg", measure.name, across);
}

/// Removes the plots of keys and measures that the experiment no longer has.
void remove_other_plots(const Path& folder, const std::set<std::string>& kept) {
  std::error_code ignored;
  for (const Path& file :
       std::vector<Path>(std::filesystem::directory_iterator(folder, ignored), {})) {
    const std::string name = file.filename().string();
    if (name.ends_with(".svg") && name.find("-against-") != std::string::npos &&
        !kept.contains(name)) {
      std::filesystem::remove(file, ignored);
    }
  }
}

}  // namespace

void write_experiment_report(const ExperimentResults& results) {
  const std::vector<Comparison> comparisons = results.comparisons();
  FileSet files;
  HtmlPage page;
  show_summary(page, results);
  show_images(page, results);
  page.heading("Each measure");
  page.paragraph(
      "Bars reach one standard deviation over the seeds. A difference is the first method's value "
      "less the second's, "
      "and P is that of the two-sided paired t-test. Holm's correction counts all comparisons in "
      "one measure. "
      "Seeds that give the same images count as one, and have no P.");
  std::string latex;
  std::set<std::string> plot_files;
  for (const NamedMeasure& measure : results.measures()) {
    std::vector<Plot> plots;
    for (const SweptKey& key : results.file.swept_keys) {
      plots.push_back(plot_against_key(results, measure, key));
    }
    plots.push_back(plot_against_time(results, measure));
    for (const Plot& plot : plots) {
      const std::string name = *plot_files.insert(plot_file(measure, plot.x.label)).first;
      files.add(results.out / "plots" / name, svg_text(plot));
    }
    page.heading(measure.title, 3);
    page.drawings(plots);
    if (const TextTable table = comparison_table(results, comparisons, measure); table.size() > 1) {
      show_table(page, table);
      latex += latex_table(table) + "\n";
    }
  }
  files.add(results.out / "comparisons.tex", latex);
  files.add(results.out / "table.tex", latex_table(summary_table(results)));
  files.add(results.out / "comparisons.csv", comparisons_csv(results, comparisons));
  files.add(results.out / "report.html", page.bytes());
  files.add(results.out / "results.csv", results_csv(results));
  files.commit();
  remove_other_plots(results.out / "plots", plot_files);
}

}  // namespace suptomo
