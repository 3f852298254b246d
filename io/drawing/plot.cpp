#include "io/drawing/plot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <suptomo/io.hpp>

#include "io/system/process.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Gnuplot expands nothing between single quotes. Its search for backquotes loses track at a
/// doubled one, so a typographic apostrophe stands in.
std::string gnuplot_text(std::string_view text) {
  std::string quoted = "'";
  for (const char letter : text) {
    const bool control = static_cast<unsigned char>(letter) < ' ';
    quoted += letter == '\''   ? "’"
              : letter == '`'  ? "‘"
              : letter == '\\' ? "∖"
                               : std::string(1, control ? ' ' : letter);
  }
  return quoted + "'";
}

std::string axis_commands(char name, const Axis& axis) {
  const auto limit = [](std::optional<double> value) {
    return value ? fmt::to_string(*value) : "*";
  };
  return fmt::format("set {0}label {1}\nset {0}range [{2}:{3}]\n{4}set logscale {0}\n", name,
                     gnuplot_text(axis.label), limit(axis.low), limit(axis.high),
                     axis.logarithmic ? "" : "un");
}

}  // namespace

std::string gnuplot_script(const Plot& plot) {
  constexpr std::array<const char*, 4> styles = {"lines lw 2", "lines lw 1.5 dt 2",
                                                 "points pt 7 ps 1.6", "linespoints lw 2 pt 7"};
  std::string script = fmt::format(
      "set encoding utf8\nset terminal pngcairo noenhanced size 900,480 font 'DejaVu Sans,10'\n"
      "set title {}\nset key below Left reverse\nset grid lc rgb '#cccccc'\n{}{}",
      gnuplot_text(plot.title), axis_commands('x', plot.x), axis_commands('y', plot.y));
  std::vector<std::string> curves;
  for (const Series& series : plot.series) {
    script += fmt::format("$series{} << END\n", curves.size());
    for (const auto& [x, y] : series.points) {
      script += fmt::format("{} {}\n", x, y);
    }
    script += "END\n";
    curves.push_back(fmt::format("$series{} with {} lc rgb '{}' title {}", curves.size(),
                                 styles.at(static_cast<std::size_t>(series.style)),
                                 series_colors.at(curves.size() % series_colors.size()),
                                 gnuplot_text(series.label)));
  }
  return script + fmt::format("plot {}\n", fmt::join(curves, ", "));
}

std::string png_bytes(const Plot& plot) {
  ProcessResult drawn = run_process({"gnuplot", "--default-settings"}, gnuplot_script(plot));
  if (drawn.exit_code != 0 || !drawn.output.starts_with("\x89PNG")) {
    throw OutputError(fmt::format("gnuplot could not draw '{}': {}", plot.title,
                                  split(trim(drawn.errors), '\n').back()));
  }
  return std::move(drawn.output);
}

}  // namespace suptomo
