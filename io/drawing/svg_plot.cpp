#include <fmt/format.h>

#include <cmath>

#include "io/drawing/html_page.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

// The frame of the curves, in pixels from the top left. The legend lies below it.
constexpr double svg_width = 520;
constexpr double frame_left = 72;
constexpr double frame_right = 500;
constexpr double frame_top = 34;
constexpr double frame_bottom = 280;
constexpr double legend_top = 338;
constexpr double legend_step = 18;

/// Maps the values along one axis to pixels.
class SvgScale {
 public:
  SvgScale(const Axis& axis, std::vector<double> values, double from, double to)
      : axis_(axis), from_(from), to_(to) {
    std::erase_if(values, [&](double value) { return !shows(value); });
    if (values.empty()) {
      values = {1};
    }
    const auto [least, greatest] = std::ranges::minmax(values);
    low_ = along(axis.low.value_or(least));
    high_ = along(axis.high.value_or(greatest));
    const double span = high_ - low_;
    const double room = !axis.categories.empty() ? 0.5
                        : span > 1e-9 * std::abs(high_)
                            ? span / 16
                            : std::abs(high_) / 16 + (high_ == 0 ? 1 : 0);
    low_ -= axis.low ? 0 : room;
    high_ += axis.high ? 0 : room;
  }

  [[nodiscard]] bool shows(double value) const { return std::isfinite(along(value)); }
  [[nodiscard]] double operator()(double value) const {
    const double fraction = shows(value) ? (along(value) - low_) / (high_ - low_) : 0;
    return from_ + (to_ - from_) * std::clamp(fraction, 0.0, 1.0);
  }

  /// Gives a handful of round values, with their labels.
  [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> found;
    for (const std::string& name : axis_.categories) {
      found.emplace_back(static_cast<double>(found.size()), name);
    }
    for (const double value : !found.empty()                          ? std::vector<double>()
                              : axis_.logarithmic && high_ - low_ > 1 ? decades()
                                                                      : steps()) {
      found.emplace_back(value, fmt::format("{:.5g}", value));
    }
    return found;
  }

 private:
  [[nodiscard]] double along(double value) const {
    return axis_.logarithmic ? std::log10(value) : value;
  }

  [[nodiscard]] std::vector<double> decades() const {
    std::vector<double> values;
    const int stride = static_cast<int>((high_ - low_) / 7) + 1;
    for (auto power = static_cast<int>(std::floor(low_)); power <= high_; power += stride) {
      for (const double factor :
           high_ - low_ < 2.5 ? std::vector{1.0, 2.0, 5.0} : std::vector{1.0}) {
        values.push_back(factor * std::pow(10, power));
      }
    }
    std::erase_if(values,
                  [&](double value) { return along(value) < low_ || along(value) > high_; });
    return values;
  }

  [[nodiscard]] std::vector<double> steps() const {
    const double low = axis_.logarithmic ? std::pow(10, low_) : low_;
    const double high = axis_.logarithmic ? std::pow(10, high_) : high_;
    const double rough = (high - low) / 7;
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    const double step = unit * (rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    std::vector<double> values;
    for (auto count = std::llround(std::ceil(low / step));
         static_cast<double>(count) * step <= high; ++count) {
      values.push_back(static_cast<double>(count) * step);
    }
    return values;
  }

  const Axis& axis_;
  double from_;
  double to_;
  double low_ = 0;
  double high_ = 0;
};

/// XML allows no control characters, not even escaped ones.
std::string svg_label(double x, double y, std::string_view attributes, std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' '; }, ' ');
  return fmt::format("<text x='{:.1f}' y='{:.1f}' {}>{}</text>\n", x, y, attributes,
                     html_text(as_utf8(text)));
}

std::string svg_frame(const Plot& plot, const SvgScale& x, const SvgScale& y) {
  constexpr std::string_view centered = "text-anchor='middle'";
  std::string text;
  std::string grid;
  for (const auto& [value, label] : x.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", x(value), frame_top, frame_bottom);
    text += svg_label(x(value), frame_bottom + 16, centered, label);
  }
  for (const auto& [value, label] : y.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", frame_left, y(value), frame_right);
    text += svg_label(frame_left - 6, y(value) + 4, "text-anchor='end'", label);
  }
  return fmt::format(
             "<path d='{}' stroke='#ddd'/>\n<path d='M{} {}V{}H{}' stroke='#444' fill='none'/>\n",
             grid, frame_left, frame_top, frame_bottom, frame_right) +
         text +
         svg_label(svg_width / 2, 20, "text-anchor='middle' font-weight='bold'", plot.title) +
         svg_label((frame_left + frame_right) / 2, frame_bottom + 36, centered, plot.x.label) +
         svg_label(-(frame_top + frame_bottom) / 2, 16,
                   "text-anchor='middle' transform='rotate(-90)'", plot.y.label);
}

std::string svg_series(const Series& series, std::size_t number, const SvgScale& x,
                       const SvgScale& y) {
  using enum Series::Style;
  // Once the colors are used up, they come again with dashes and rings.
  const bool repeats = number / series_colors.size() % 2 == 1;
  const auto mark = [&](double across, double down) {
    return series.style == line || series.style == dashes
               ? std::string()
               : fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='3'{}/>", across, down,
                             repeats ? " fill='#fff'" : "");
  };
  const double legend = legend_top + legend_step * static_cast<double>(number);
  std::string curve;
  std::string bars;
  std::string marks = mark(frame_left + 12, legend - 4);
  for (std::size_t index = 0; index < series.points.size(); ++index) {
    const auto [across, value] = series.points[index];
    if (x.shows(across) && y.shows(value)) {
      curve += fmt::format("{}{:.1f} {:.1f}", curve.empty() ? 'M' : 'L', x(across), y(value));
      marks += mark(x(across), y(value));
      if (const double margin = series.margins.empty() ? 0 : series.margins[index]; margin > 0) {
        bars += fmt::format("M{:.1f} {:.1f}h6m-3 0V{:.1f}m-3 0h6", x(across) - 3, y(value - margin),
                            y(value + margin));
      }
    }
  }
  curve = series.style == points ? "" : curve + fmt::format("M{} {}h24", frame_left, legend - 4);
  return fmt::format(
             "<g stroke='{0}' fill='{0}'><path d='{1}' fill='none' stroke-width='1.8'{2}/><path "
             "d='{3}'/>{4}</g>\n",
             series_colors.at(number % series_colors.size()), curve,
             repeats || series.style == dashes ? " stroke-dasharray='6 4'" : "", bars, marks) +
         svg_label(frame_left + 32, legend, "", series.label);
}

}  // namespace

std::string svg_text(const Plot& plot) {
  std::vector<double> across;
  std::vector<double> values;
  for (const Series& series : plot.series) {
    for (std::size_t index = 0; index < series.points.size(); ++index) {
      const auto [place, value] = series.points[index];
      const double margin = series.margins.empty() ? 0 : series.margins[index];
      across.push_back(place);
      values.insert(values.end(), {value - margin, value, value + margin});
    }
  }
  const SvgScale x(plot.x, across, frame_left, frame_right);
  const SvgScale y(plot.y, values, frame_bottom, frame_top);
  std::string text = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' role='img' width='{0}' height='{1}' viewBox='0 0 "
      "{0} {1}' "
      "font-family='sans-serif' font-size='12' fill='#222'>\n<rect width='100%' height='100%' "
      "fill='#fff'/>\n",
      svg_width, legend_top + legend_step * (static_cast<double>(plot.series.size()) - 0.3));
  text += svg_frame(plot, x, y);
  for (std::size_t number = 0; number < plot.series.size(); ++number) {
    text += svg_series(plot.series[number], number, x, y);
  }
  return text + "</svg>\n";
}

}  // namespace suptomo
