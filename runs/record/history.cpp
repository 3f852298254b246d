#include "runs/record/history.hpp"

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {

std::string history_csv(const History& history, std::string_view proximity_name) {
  std::string text = fmt::format("iteration,seconds,{},tv\n", proximity_name);
  for (const Sample& sample : history) {
    text += fmt::format("{},{:.4f},{:.9g},{:.9g}\n", sample.iteration, sample.seconds,
                        sample.proximity, sample.tv);
  }
  return text;
}

History read_history(const Path& file) {
  const std::string text = read_file(file);
  const std::vector<std::string_view> lines = split(trim(text), '\n');
  History history;
  for (std::size_t line = 1; line < lines.size(); ++line) {
    const std::vector<std::string_view> cells = split(lines[line], ',');
    require(cells.size() == 4, "{}: line {} is damaged: remove the run's folder, and run it again",
            file.string(), line + 1);
    const auto cell = [&](std::size_t column) { return parse_number(cells[column]).value_or(NAN); };
    history.push_back({cell(0), cell(1), cell(2), cell(3)});
  }
  return history;
}

}  // namespace suptomo
