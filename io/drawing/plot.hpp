#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace suptomo {

struct Axis {
  std::string label{};
  bool logarithmic = false;
  std::optional<double> low{};
  std::optional<double> high{};
  /// Only SVG shows these. If they are given, the places 0, 1, … bear these names, and no numbers.
  std::vector<std::string> categories{};
};

struct Series {
  enum class Style { line, dashes, points, line_and_points };
  std::string label{};
  std::vector<std::pair<double, double>> points{};
  Style style = Style::line;
  /// Only SVG shows these. If they are given, each point has a bar that reaches so far up and down.
  std::vector<double> margins{};
};

struct Plot {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Series> series{};
};

/// Okabe and Ito's colors, which color-blind readers can tell apart.
inline constexpr std::array<const char*, 8> series_colors = {
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"};

/// Gives the script that draws the plot. Labels are only ever text in it, and it names no file.
std::string gnuplot_script(const Plot& plot);
/// Runs gnuplot.
std::string png_bytes(const Plot& plot);
/// Draws the plot as SVG, for which no other program is needed. Points that are not finite are left
/// out.
std::string svg_text(const Plot& plot);

}  // namespace suptomo
