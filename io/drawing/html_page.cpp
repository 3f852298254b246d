#include "io/drawing/html_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

namespace suptomo {

// The build makes these from the files in io/viewer/.
extern const std::string_view viewer_html;
extern const std::string_view viewer_style;
extern const std::string_view viewer_script;

namespace {

/// A curve keeps at most this many of its points, which is about one for each pixel of a plot.
constexpr std::size_t most_plotted_points = 600;

std::string axis_attributes(char name, const Axis& axis) {
  const auto limit = [](std::optional<double> value) {
    return value ? fmt::to_string(*value) : "";
  };
  return fmt::format(
      R"( data-{0}-label="{1}" data-{0}-scale="{2}" data-{0}-low="{3}" data-{0}-high="{4}")", name,
      html_text(axis.label), axis.logarithmic ? "log" : "linear", limit(axis.low),
      limit(axis.high));
}

std::string series_item(const Series& series) {
  constexpr std::array styles = {"line", "dashes", "points", "line-and-points"};
  const std::size_t count = series.points.size();
  const std::size_t kept = std::min(count, most_plotted_points);
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t index = 0; index < kept; ++index) {
    const auto& point = series.points[index * (count - 1) / std::max<std::size_t>(kept - 1, 1)];
    x.push_back(point.first);
    y.push_back(point.second);
  }
  return fmt::format(R"(<li data-style="{}" data-x="{:.6g}" data-y="{:.6g}">{}</li>)",
                     styles.at(static_cast<std::size_t>(series.style)), fmt::join(x, " "),
                     fmt::join(y, " "), html_text(series.label));
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    const bool special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    escaped += special ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
  return escaped;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char* next = text.data();
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
    std::uint32_t bits = 0;
    for (std::size_t byte = 0; byte < 3; ++byte) {
      bits = bits << 8 | (byte < count ? static_cast<std::uint8_t>(bytes[first + byte]) : 0U);
    }
    for (std::size_t digit = 0; digit < 4; ++digit) {
      *next++ = digit <= count ? digits[bits >> (18 - 6 * digit) & 63] : '=';
    }
  }
  return text;
}

void HtmlPage::heading(std::string_view text, int level, std::string_view anchor) {
  if (title_.empty()) {
    title_ = text;
  }
  body_ += fmt::format("<h{0}{1}>{2}</h{0}>\n", level,
                       anchor.empty() ? "" : fmt::format(R"( id="{}")", html_text(anchor)),
                       html_text(text));
}

void HtmlPage::paragraph(std::string_view text) {
  body_ += fmt::format("<p>{}</p>\n", html_text(text));
}

void HtmlPage::warning(std::string_view text) {
  body_ += fmt::format("<p class=\"warning\"><strong>Warning:</strong> {}</p>\n", html_text(text));
}

void HtmlPage::list(const std::vector<std::string>& items) {
  body_ += "<ul>\n";
  for (const std::string& item : items) {
    body_ += fmt::format("<li>{}</li>\n", html_text(item));
  }
  body_ += "</ul>\n";
}

void HtmlPage::table(const std::vector<std::string>& header,
                     const std::vector<std::vector<HtmlCell>>& rows) {
  body_ += "<div class=\"table\"><table>\n<tr>";
  for (const std::string& title : header) {
    body_ += fmt::format("<th>{}</th>", html_text(title));
  }
  for (const std::vector<HtmlCell>& row : rows) {
    body_ += "</tr>\n<tr>";
    for (const auto& [text, anchor, doubtful] : row) {
      body_ += fmt::format("<td{}>{}</td>", doubtful ? R"( class="doubtful")" : "",
                           anchor.empty() ? html_text(text)
                                          : fmt::format(R"(<a href="#{}">{}</a>)",
                                                        html_text(anchor), html_text(text)));
    }
  }
  body_ += "</tr>\n</table></div>\n";
}

void HtmlPage::plot(const Plot& plot) {
  body_ += fmt::format(R"(<figure class="plot"{}{}><figcaption>{}</figcaption><ul>)",
                       axis_attributes('x', plot.x), axis_attributes('y', plot.y),
                       html_text(plot.title));
  for (const Series& series : plot.series) {
    body_ += series_item(series);
  }
  body_ += "</ul></figure>\n";
}

void HtmlPage::drawings(const std::vector<Plot>& plots) {
  body_ += "<div class=\"drawings\">\n";
  for (const Plot& each : plots) {
    body_ += fmt::format("<figure aria-label=\"{}\">{}</figure>\n", html_text(each.title),
                         svg_text(each));
  }
  body_ += "</div>\n";
}

void HtmlPage::add_values(const std::string& name, const ShownValues& values) {
  static_assert(std::endian::native == std::endian::little, "Browsers read floats that way.");
  if (!stored_.insert(name).second) {
    return;
  }
  body_ +=
      fmt::format(R"(<script type="application/octet-stream" id="values-{}" data-shape="{} {}" )"
                  R"(data-block="{} {}" data-slices="{}" data-span="{}">)",
                  html_text(name), values.shape().rows, values.shape().columns, values.block().rows,
                  values.block().columns, fmt::join(values.slices(), " "), values.span());
  body_ += base64(values.bytes());
  body_ += "</script>\n";
}

void HtmlPage::viewer(const Viewer& viewer) {
  body_ += fmt::format(R"(<div class="viewer" data-group="{}" data-reference="{}" data-kind="{}">)",
                       html_text(viewer.group), html_text(viewer.reference),
                       viewer.sinogram ? "sinogram" : "image");
  for (const auto& [label, window] : viewer.presets) {
    body_ += fmt::format(R"(<button data-window="{} {}">{}</button>)", window.black, window.white,
                         html_text(label));
  }
  body_ += "<div class=\"panels\">\n";
  for (const auto& [values, caption] : viewer.panels) {
    body_ += fmt::format(
        "<figure class=\"panel\" data-values=\"{}\"><figcaption>{}</figcaption></figure>\n",
        html_text(values), html_text(caption));
  }
  body_ += "</div></div>\n";
}

std::string HtmlPage::bytes() const {
  return fmt::format(fmt::runtime(viewer_html), fmt::arg("title", html_text(title_)),
                     fmt::arg("style", viewer_style), fmt::arg("body", body_),
                     fmt::arg("script", viewer_script));
}

}  // namespace suptomo
