#include "runs/suite/tables.hpp"

#include "io/text.hpp"

namespace suptomo {
namespace {

using TextRow = std::vector<std::string>;

void extend(TextRow& row, const TextRow& more) { row.insert(row.end(), more.begin(), more.end()); }

/// Gives a cell for each swept key: its value in the setting, or without a setting its title.
TextRow swept_cells(const ExperimentFile& file, const SweptValues* setting) {
  TextRow cells;
  for (const SweptKey& key : file.swept_keys) {
    cells.push_back(setting == nullptr              ? key.column
                    : setting->contains(key.column) ? setting->at(key.column)
                                                    : "");
  }
  return cells;
}

std::string safe_csv_line(TextRow cells) {
  for (std::string& cell : cells) {
    cell = parse_number(cell) ? cell : spreadsheet_text(cell);
  }
  return csv_line(cells);
}

std::string exact_cell(double value) { return std::isnan(value) ? "" : fmt::to_string(value); }

std::string short_cell(double value, int digits) {
  const bool is_long = std::abs(value) >= std::pow(10, digits) - 0.5 && std::abs(value) < 1e9;
  return std::isnan(value) ? ""
         : is_long         ? fmt::format("{:.0f}", value)
                           : fmt::format("{:.{}g}", value, digits);
}

/// The deviation gets two digits, unless the mean would then have over five.
std::string mean_and_deviation(const Eigen::ArrayXd& values) {
  if (values.size() == 0) {
    return "";
  }
  const double mean = values.mean();
  const double deviation = standard_deviation(values);
  const double last_digit = std::max(deviation / 10, std::abs(mean) / 1e4);
  if (!(deviation > last_digit / 2)) {
    return short_cell(mean, 4);
  }
  const int decimals = std::max(-static_cast<int>(std::floor(std::log10(last_digit))), 0);
  return fmt::format("{:.{}f} ± {:.{}f}", mean, decimals, deviation, decimals);
}

/// Says what is not plain success, as in "2 stalled".
std::string remarks_on(const Case& each) {
  std::map<std::string, int> counts;
  for (const Json& run : each.runs) {
    ++counts[run.value("status", "")];
  }
  TextRow parts;
  for (const auto& [status, count] : counts) {
    if (status != "compatible" && status != "converged") {
      parts.push_back(fmt::format("{} {}", count, status));
    }
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string latex_text(std::string_view text) {
  const std::map<std::string_view, std::string_view> commands = {{"\\", "\\textbackslash{}"},
                                                                 {"~", "\\textasciitilde{}"},
                                                                 {"^", "\\textasciicircum{}"},
                                                                 {"<", "$<$"},
                                                                 {">", "$>$"},
                                                                 {"|", "$|$"},
                                                                 {"&", "\\&"},
                                                                 {"%", "\\%"},
                                                                 {"$", "\\$"},
                                                                 {"#", "\\#"},
                                                                 {"_", "\\_"},
                                                                 {"{", "\\{"},
                                                                 {"}", "\\}"},
                                                                 {"[", "{[}"},
                                                                 {"*", "{*}"},
                                                                 {"\n", " "},
                                                                 {"\r", " "},
                                                                 {"±", "$\\pm$"},
                                                                 {"ε", "$\\varepsilon$"},
                                                                 {"λ", "$\\lambda$"},
                                                                 {"μ", "$\\mu$"}};
  std::string escaped = text.starts_with('-') ? "$-$" : "";
  text.remove_prefix(escaped.empty() ? 0 : 1);
  while (!text.empty()) {
    const auto found = std::ranges::find_if(
        commands, [&](const auto& each) { return text.starts_with(each.first); });
    escaped += found != commands.end() ? found->second : text.substr(0, 1);
    text.remove_prefix(found != commands.end() ? found->first.size() : 1);
  }
  return escaped;
}

}  // namespace

std::string results_csv(const ExperimentResults& results) {
  TextRow numbers = {"iterations", "seconds", "residual", "tv", "error", "psnr", "ssim"};
  for (const NamedMeasure& measure : results.measures()) {
    if (std::ranges::count(numbers, measure.name) == 0) {
      numbers.emplace_back(measure.name);
    }
  }
  TextRow titles = {"method", "seed"};
  for (const TextRow& more :
       {swept_cells(results.file, nullptr), {"status"}, numbers, TextRow{"warnings", "folder"}}) {
    extend(titles, more);
  }
  std::string text = safe_csv_line(titles);
  for (const Case& each : results.cases) {
    for (std::size_t seed = 0; const Json& run : each.runs) {
      TextRow row = {results.method_name(each), fmt::to_string(results.file.seeds[seed++])};
      extend(row, swept_cells(results.file, &each.setting));
      row.push_back(run.value("status", ""));
      for (const std::string& name : numbers) {
        const Json value = run.value(name, Json());
        row.push_back(value.is_number() ? value.dump() : "");
      }
      std::string codes;
      for (const auto& warning : run.value("warnings", Json::object_t())) {
        codes += (codes.empty() ? "" : " ") + warning.first;
      }
      extend(row, {codes, run.value("folder", "")});
      text += safe_csv_line(row);
    }
  }
  return text;
}

std::string comparisons_csv(const ExperimentResults& results,
                            const std::vector<Comparison>& comparisons) {
  TextRow titles = {"first", "second"};
  extend(titles, swept_cells(results.file, nullptr));
  extend(titles, {"measure", "mean_difference", "low", "high", "p", "p_holm"});
  std::string text = safe_csv_line(titles);
  for (const auto& [first, second, setting, measure, test, holm_p] : comparisons) {
    TextRow row = {first, second};
    extend(row, swept_cells(results.file, &setting));
    extend(row,
           {std::string(measure.name), exact_cell(test.mean), exact_cell(test.mean - test.margin),
            exact_cell(test.mean + test.margin), exact_cell(test.two_sided_p), exact_cell(holm_p)});
    text += safe_csv_line(row);
  }
  return text;
}

TextTable summary_table(const ExperimentResults& results) {
  std::vector<NamedMeasure> measures = results.measures();
  measures.insert(measures.begin(), {"iterations", "iterations"});
  const bool has_remarks = std::ranges::any_of(
      results.cases, [](const Case& each) { return !remarks_on(each).empty(); });
  TextTable table = {{"method"}};
  extend(table.front(), swept_cells(results.file, nullptr));
  for (const NamedMeasure& measure : measures) {
    table.front().emplace_back(measure.title);
  }
  extend(table.front(), has_remarks ? TextRow{"runs short of their goal"} : TextRow{});
  for (const Case& each : results.cases) {
    TextRow& row = table.emplace_back(TextRow{results.method_name(each)});
    extend(row, swept_cells(results.file, &each.setting));
    for (const NamedMeasure& measure : measures) {
      row.push_back(mean_and_deviation(each.known_values(measure.name)));
    }
    extend(row, has_remarks ? TextRow{remarks_on(each)} : TextRow{});
  }
  return table;
}

TextTable comparison_table(const ExperimentResults& results,
                           const std::vector<Comparison>& comparisons,
                           const NamedMeasure& measure) {
  TextTable table = {{"first", "second"}};
  extend(table.front(), swept_cells(results.file, nullptr));
  extend(table.front(),
         {fmt::format("difference in {}", measure.title), "95% from", "to", "P", "P (Holm)"});
  for (const Comparison& each : comparisons) {
    if (each.measure.name == measure.name) {
      TextRow& row = table.emplace_back(TextRow{each.first, each.second});
      extend(row, swept_cells(results.file, &each.setting));
      const PairedTest& test = each.test;
      extend(row, {short_cell(test.mean, 3), short_cell(test.mean - test.margin, 3),
                   short_cell(test.mean + test.margin, 3), short_cell(test.two_sided_p, 2),
                   short_cell(each.holm_p, 2)});
    }
  }
  return table;
}

std::string latex_table(const TextTable& table) {
  std::string text = fmt::format("\\begin{{tabular}}{{l{}}}\n\\hline\n",
                                 std::string(table.front().size() - 1, 'r'));
  for (bool is_header = true; TextRow row : table) {
    std::ranges::transform(row, row.begin(), latex_text);
    text += fmt::format("{} \\\\\n{}", fmt::join(row, " & "),
                        std::exchange(is_header, false) ? "\\hline\n" : "");
  }
  return text + "\\hline\n\\end{tabular}\n";
}

}  // namespace suptomo
