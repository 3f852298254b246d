#pragma once

// An image in gray with lines of equal value over it, as SVG.

#include <string>
#include <vector>

#include "core/table.hpp"

namespace suptomo {

struct ContourStyle {
  std::string label;
  /// A color of CSS, which the project itself has chosen.
  const char* color;
  bool is_dashed = false;
};

struct Contour {
  ContourStyle style;
  /// It has the image's shape.
  Table field;
  double level = 0;
};

struct ContourMap {
  std::string title;
  Table image;
  /// The value that is drawn brightest. Black is 0.
  double brightest = 1;
  /// A pixel's height over its width.
  double aspect = 1;
  std::vector<Contour> contours{};
};

/// These two give HTML. Titles and labels stay text.
std::string contour_figure(const ContourMap& map);
std::string contour_legend(const std::vector<ContourStyle>& styles);

}  // namespace suptomo
