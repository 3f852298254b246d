#include "io/drawing/contour_map.hpp"

#include <fmt/format.h>

#include "io/drawing/html_page.hpp"
#include "io/drawing/picture.hpp"

namespace suptomo {
namespace {

/// Finds a level's line by marching squares. The field has its values at the pixels' centers.
/// A line stays open at the edge, since the field may go on there.
std::string contour_path(const Table& field, double level) {
  constexpr std::array<std::array<int, 2>, 5> corners = {{{0, 0}, {0, 1}, {1, 1}, {1, 0}, {0, 0}}};
  std::string path;
  for (Index row = 0; row + 1 < field.rows(); ++row) {
    for (Index column = 0; column + 1 < field.cols(); ++column) {
      for (int side = 0, crossings = 0; side < 4; ++side) {
        const auto [down, right] = corners.at(side);
        const auto [next_down, next_right] = corners.at(side + 1);
        const double from = field(row + down, column + right) - level;
        const double to = field(row + next_down, column + next_right) - level;
        if ((from >= 0) != (to >= 0)) {
          const double share = from / (from - to);
          path +=
              fmt::format("{}{:.2f} {:.2f}", crossings++ % 2 == 0 ? 'M' : 'L',
                          static_cast<double>(column) + 0.5 + std::lerp(right, next_right, share),
                          static_cast<double>(row) + 0.5 + std::lerp(down, next_down, share));
        }
      }
    }
  }
  return path;
}

std::string stroke_of(const ContourStyle& style) {
  return fmt::format(
      R"(fill="none" stroke="{}" stroke-width="{}" vector-effect="non-scaling-stroke"{})",
      style.color, style.is_dashed ? 2.2 : 1.3,
      style.is_dashed ? R"( stroke-dasharray="3 3")" : R"( stroke-linecap="round")");
}

}  // namespace

std::string contour_figure(const ContourMap& map) {
  constexpr double longer_side = 340;
  // The lines must stand out against the brightest gray too.
  constexpr double brightest_gray = 120;
  const Picture picture =
      (brightest_gray * (map.image / map.brightest).max(0).min(1)).cast<std::uint8_t>();
  const auto width = static_cast<double>(picture.cols());
  const double height = map.aspect * static_cast<double>(picture.rows());
  const double zoom = longer_side / std::max(width, height);
  std::string figure = fmt::format(
      R"(<figure><svg role="img" aria-label="{0}" width="{1:.0f}" height="{2:.0f}" viewBox="0 0 {3} {4}" preserveAspectRatio="none">)"
      R"(<image width="{3}" height="{4}" preserveAspectRatio="none" href="data:image/png;base64,{5}"/>)",
      html_text(map.title), zoom * width, zoom * height, picture.cols(), picture.rows(),
      base64(png_bytes(picture)));
  for (const auto& [style, field, level] : map.contours) {
    if (const std::string path = contour_path(field, level); !path.empty()) {
      figure += fmt::format(R"(<path {} d="{}"><title>{}</title></path>)", stroke_of(style), path,
                            html_text(style.label));
    }
  }
  return figure + fmt::format("</svg><figcaption>{}</figcaption></figure>\n", html_text(map.title));
}

std::string contour_legend(const std::vector<ContourStyle>& styles) {
  std::string legend = "<p>";
  for (const ContourStyle& style : styles) {
    legend += fmt::format(
        R"(<span class="key"><svg width="34" height="12" aria-hidden="true"><path {} d="M3 6H31"/></svg> {}</span> )",
        stroke_of(style), html_text(style.label));
  }
  return legend + "</p>\n";
}

}  // namespace suptomo
