#pragma once

#include <optional>
#include <string>
#include <vector>

namespace suptomo {

struct Axis {
  std::string label{};
  bool logarithmic = false;
  std::optional<double> low{};
  std::optional<double> high{};
};

struct Series {
  enum class Style { line, dashes, points, line_and_points };
  std::string label{};
  std::vector<std::pair<double, double>> points{};
  Style style = Style::line;
};

struct Plot {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Series> series{};
};

/// Gives the script that draws the plot. Labels are only ever text in it, and it names no file.
std::string gnuplot_script(const Plot& plot);
/// Runs gnuplot.
std::string png_bytes(const Plot& plot);

}  // namespace suptomo
