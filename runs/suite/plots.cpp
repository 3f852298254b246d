#include "runs/suite/plots.hpp"

#include "io/text.hpp"

namespace suptomo {
namespace {

/// Values that span more than this factor get a logarithmic axis.
constexpr double widest_linear_span = 30;

bool spans_decades(const std::vector<double>& values) {
  if (values.empty()) {
    return false;
  }
  const auto [least, greatest] = std::ranges::minmax(values);
  return least > 0 && greatest > widest_linear_span * least;
}

void choose_scales(Plot& plot) {
  std::vector<double> across;
  std::vector<double> values;
  for (const Series& series : plot.series) {
    for (const auto& [x, y] : series.points) {
      across.push_back(x);
      values.push_back(y);
    }
  }
  plot.x.logarithmic = plot.x.categories.empty() && spans_decades(across);
  plot.y.logarithmic = spans_decades(values);
}

/// The cases of one curve.
struct Curve {
  std::string label;
  std::vector<const Case*> cases;
};

/// Groups the cases by their method, and if `by_setting` also by the swept keys other than `along`.
std::vector<Curve> curves_of(const ExperimentResults& results, const std::string& along,
                             bool by_setting) {
  std::vector<Curve> curves;
  for (const Case& each : results.cases) {
    Variant group{.name = results.method_name(each),
                  .swept = by_setting ? each.setting : SweptValues()};
    group.swept.erase(along);
    auto curve = std::ranges::find(curves, group.label(), &Curve::label);
    curve = curve != curves.end() ? curve : curves.insert(curve, {group.label(), {}});
    curve->cases.push_back(&each);
  }
  return curves;
}

/// Gives the measure on each seed, as the mean over the curve's cases with this value of the key. A
/// method that does not sweep the key has the same at every value.
Eigen::ArrayXd values_at(const Curve& curve, const NamedMeasure& measure, const std::string& column,
                         const std::string& value) {
  Eigen::ArrayXd sum = Eigen::ArrayXd::Zero(std::ssize(curve.cases.front()->runs));
  int count = 0;
  for (const Case* each : curve.cases) {
    if (!each->setting.contains(column) || each->setting.at(column) == value) {
      sum += each->values(measure.name);
      ++count;
    }
  }
  return count > 0 ? without_nan(sum / count) : Eigen::ArrayXd();
}

}  // namespace

Plot plot_against_key(const ExperimentResults& results, const NamedMeasure& measure,
                      const SweptKey& key) {
  std::vector<Curve> curves = curves_of(results, key.column, true);
  const std::size_t all_curves = curves.size();
  if (all_curves > series_colors.size()) {
    curves = curves_of(results, key.column, false);
  }
  Plot plot{fmt::format("{} against {}{}", measure.title, key.column,
                        curves.size() < all_curves ? ", mean over the other keys" : ""),
            {key.column},
            {std::string(measure.title)}};
  const bool is_numeric = std::ranges::all_of(key.values, [](const std::string& value) {
    return std::isfinite(parse_number(value).value_or(NAN));
  });
  std::map<double, std::string> places;
  for (const std::string& value : key.values) {
    places.emplace(
        is_numeric ? parse_number(value).value_or(0) : static_cast<double>(places.size()), value);
  }
  plot.x.categories = is_numeric ? std::vector<std::string>() : key.values;
  for (const Curve& curve : curves) {
    Series& series = plot.series.emplace_back(Series{
        curve.label, {}, is_numeric ? Series::Style::line_and_points : Series::Style::points});
    for (const auto& [place, value] : places) {
      if (const Eigen::ArrayXd values = values_at(curve, measure, key.column, value);
          values.size() > 0) {
        series.points.emplace_back(place, values.mean());
        series.margins.push_back(standard_deviation(values));
      }
    }
  }
  choose_scales(plot);
  return plot;
}

Plot plot_against_time(const ExperimentResults& results, const NamedMeasure& measure) {
  Plot plot{
      fmt::format("{} against time", measure.title), {"seconds"}, {std::string(measure.title)}};
  std::vector<Curve> curves = curves_of(results, "", true);
  for (const Curve& curve :
       curves.size() > series_colors.size() ? curves_of(results, "", false) : curves) {
    Series& series = plot.series.emplace_back(Series{curve.label, {}, Series::Style::points});
    for (const Case* each : curve.cases) {
      const Eigen::ArrayXd seconds = each->values("seconds");
      const Eigen::ArrayXd values = each->values(measure.name);
      for (Index seed = 0; seed < values.size(); ++seed) {
        if (!std::isnan(values[seed])) {
          series.points.emplace_back(seconds[seed], values[seed]);
        }
      }
    }
  }
  choose_scales(plot);
  return plot;
}

}  // namespace suptomo
