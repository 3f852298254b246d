#include <fmt/format.h>

#include "experiments/figures/figures.hpp"
#include "experiments/studies/ideal_observer.hpp"
#include "experiments/studies/studies.hpp"
#include "runs/measures/statistics.hpp"
#include "runs/measures/visibility.hpp"

namespace suptomo {
namespace {

constexpr int phantoms = 30;
constexpr std::uint64_t first_phantom_seed = 101;
constexpr std::array<double, 6> swept_epsilons = {0.15, 0.22, paper_epsilon, 0.55, 0.91, 1.4};

constexpr std::array ideal_observers = {std::pair("ideal observer, texture known", true),
                                        std::pair("ideal observer, texture unknown", false)};

std::string swept_name(double epsilon) { return fmt::format("superiorized, ε = {}", epsilon); }

Json try_phantom(std::uint64_t seed, Setup setup, const Monitor& monitor) {
  setup.seed = seed;
  const Grid grid = setup.grid();
  Json result;
  const auto judge = [&](const std::string& name, const Vector& image) {
    const Visibility seen = measure_visibility(image, grid, seed);
    result[name] = {{"merit", seen.detectability},
                    {"hits", static_cast<double>(seen.brighter_pairs) / seen.pairs},
                    {"small", seen.small_tumors},
                    {"large", seen.large_tumor}};
  };
  judge("dense, blob ART",
        blob_image(setup.scan(DataSet::dense), grid, blob_run().blob_step.value_or(1), monitor));

  const Scan sparse = setup.scan(DataSet::sparse);
  const PixelProjector projector(sparse.geometry, grid);
  const auto image = [&](const MethodOptions& options) {
    return reconstruct(projector, sparse.sinogram, setup.limited(options), monitor).image;
  };
  judge("ART alone", image(run_named("art-alone").options));
  for (const double epsilon : swept_epsilons) {
    judge(swept_name(epsilon), image({.epsilon = epsilon}));
  }
  for (const auto& [name, knows_texture] : ideal_observers) {
    const IdealScore score = ideal_observer(setup, sparse, knows_texture);
    result[name] = {{"hits", score.hit_ratio}, {"expected", score.expected_hit_ratio}};
  }
  return result;
}

void write_detectability(Page& page, const StudyResults& results) {
  const auto column = [&](const std::string& name, const char* key) {
    return Eigen::ArrayXd::NullaryExpr(
               phantoms,
               [&](Index phantom) {
                 return results.trials[phantom].at(name).at(key).get<double>();
               })
        .eval();
  };
  page.heading("Detecting the small tumors");
  page.paragraph(
      fmt::format("{} random phantoms, each with 16 pairs of mirrored sites of which one holds a "
                  "tumor. The figure of merit is the "
                  "mean difference within the pairs, over the standard deviation of the empty "
                  "sites. The hit ratio is the fraction of "
                  "pairs whose tumor site is the brighter one; chance gives a half. All but the "
                  "first row use the sparse data. "
                  "Superiorization here is `auto`, and ART alone stops at Res ≤ {}.",
                  phantoms, paper_epsilon));
  Row names = {"dense, blob ART", "ART alone"};
  Plot sweep{"Contrast recovered against ε", {"ε"}, {"mean contrast, of 0.003", false, 0}};
  sweep.series = {{"small tumors", {}, Series::Style::line_and_points},
                  {"large tumor", {}, Series::Style::line_and_points}};
  for (const double epsilon : swept_epsilons) {
    names.push_back(swept_name(epsilon));
    sweep.series[0].points.emplace_back(epsilon, column(names.back(), "small").mean());
    sweep.series[1].points.emplace_back(epsilon, column(names.back(), "large").mean());
  }
  std::vector<Row> rows;
  for (const std::string& name : names) {
    rows.push_back({name,
                    fmt::format("{:.2f} ± {:.2f}", column(name, "merit").mean(),
                                standard_error(column(name, "merit"))),
                    fixed(column(name, "hits").mean(), 3), fixed(column(name, "small").mean(), 5),
                    fixed(column(name, "large").mean(), 5)});
  }
  for (const auto& observer : ideal_observers) {
    rows.push_back({observer.first, "",
                    fmt::format("{:.3f}; {:.3f} expected", column(observer.first, "hits").mean(),
                                column(observer.first, "expected").mean()),
                    "", ""});
  }
  page.table({"reconstruction", "figure of merit ± standard error", "hit ratio",
              "small tumors' contrast", "large tumor's"},
             rows);
  double best_hits = 0;
  for (const std::string& name : std::span(names).subspan(1)) {
    best_hits = std::max(best_hits, column(name, "hits").mean());
  }
  const double ideal_hits = column(ideal_observers.back().first, "hits").mean();
  page.paragraph(fmt::format(
      "The ideal observer makes no image. It knows all of the head but the side of each tumor, and "
      "takes the side that makes the same sparse "
      "counts more likely. No method can do better on average. With the texture unknown it misses "
      "{:.0f}% of the pairs, so that much is lost "
      "in the photons, whatever the method is. The best reconstruction from those counts misses "
      "{:.0f}%, and ART without any TV {:.0f}%.",
      100 * (1 - ideal_hits), 100 * (1 - best_hits), 100 * (1 - column(names[1], "hits").mean())));
  page.plot("detectability", sweep);

  page.paragraph(
      "One-sided P-values of Student's paired test over the phantoms. A small one supports the "
      "statement. The last "
      "row is the paper's claim that fitting the data more closely than the phantom does is a "
      "help.");
  const std::string fitted = swept_name(paper_epsilon);
  rows.clear();
  for (const auto& [better, worse] : {std::pair(names[0], fitted), std::pair(fitted, names[1]),
                                      std::pair(fitted, swept_name(0.91))}) {
    Row& row = rows.emplace_back(Row{fmt::format("{} is better than {}", better, worse)});
    for (const char* key : {"merit", "hits", "large"}) {
      row.push_back(fmt::format(
          "{:.2g}", PairedTest(column(better, key) - column(worse, key)).one_sided_p()));
    }
  }
  page.table(
      {"statement", "by the figure of merit", "by the hit ratio", "by the large tumor's contrast"},
      rows);
}

}  // namespace

Study detectability_study() {
  Study study{.name = "detectability", .write = write_detectability};
  for (std::uint64_t seed = first_phantom_seed; seed < first_phantom_seed + phantoms; ++seed) {
    study.trials.push_back({fmt::to_string(seed), std::bind_front(try_phantom, seed)});
  }
  return study;
}

}  // namespace suptomo
