#include <fmt/format.h>

#include <chrono>

#include "experiments/report/exhibits.hpp"
#include "experiments/studies/studies.hpp"
#include "runs/input/parameters.hpp"

namespace suptomo {
namespace {

/// Makes one lap of the race: a run on the sparse data, with its history as rows of iteration,
/// seconds, Res and TV.
Json run_lap(MethodOptions options, const Setup& setup, const Monitor& monitor) {
  const Scan scan = setup.scan(DataSet::sparse);
  const PixelProjector projector(scan.geometry, setup.grid());
  const TotalVariation variation(setup.grid());
  options.epsilon = paper_epsilon;
  Json history = Json::array();
  const auto start = std::chrono::steady_clock::now();
  const auto note = [&](const Iteration& iteration) {
    if (iteration.proximity) {
      const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
      history.push_back({iteration.number, elapsed.count(), *iteration.proximity,
                         variation.value(iteration.image)});
    }
    return monitor.callback(iteration);
  };
  const Result result = reconstruct(projector, scan.sinogram, setup.limited(options), {note});
  Json lap = summary_json(result, setup.grid());
  lap.update({{"history", history},
              {"method", name_of(options.method)},
              {"parameters", parameters_json(options)},
              {"lower_bound", result.summary.lower_bound.value_or(0)},
              {"pixel_bound", result.summary.pixel_bound.value_or(0)}});
  return lap;
}

History history_of(const Json& lap) {
  History history;
  for (const Json& sample : lap.at("history")) {
    history.push_back({sample.at(0), sample.at(1), sample.at(2), sample.at(3)});
  }
  return history;
}

/// The first iterate that fits the data and has at most this TV. It takes for ever if there is
/// none.
Sample first_as_good(const Json& lap, double tv) {
  const History history = history_of(lap);
  const auto found = std::ranges::find_if(history, [&](const Sample& sample) {
    return sample.proximity <= paper_epsilon && sample.tv <= tv;
  });
  return found != history.end() ? *found : Sample{INFINITY, INFINITY, INFINITY, INFINITY};
}

std::string unless_never(double value, int decimals) {
  return std::isfinite(value) ? fixed(value, decimals) : "never";
}

void write_race(Page& page, const StudyResults& results) {
  // The first laps are paper, auto, asd-pocs and exact. All others are settings of map.
  constexpr Index rivals = 4;
  const std::vector<Json>& laps = results.trials;
  const double goal = laps.front().at("tv");
  const auto time_of = [&](const Json& lap) { return first_as_good(lap, goal).seconds; };
  const Json& best_map = *std::ranges::min_element(laps.begin() + rivals, laps.end(), {}, time_of);
  std::vector<Json> field(laps.begin(), laps.begin() + rivals);
  field.push_back(best_map);
  const double bound = laps.at(rivals - 1).at("lower_bound");

  page.heading("The methods against the certified minimum");
  page.paragraph(fmt::format(
      "On the sparse data with ε = {}. No compatible image with pixels from 0 to {:.2f} has a TV "
      "below {:.1f}, by the exact "
      "method's certificate. The last two columns show when a method first has Res ≤ ε and a TV "
      "as low as the paper's method ends with. An iterate below the line is not compatible yet.",
      paper_epsilon, laps.at(rivals - 1).value("pixel_bound", 0.0), bound));
  const Axis height{"TV", false, 0.5 * goal, 1.5 * goal};
  Plot by_time{"TV against time", {"seconds", true, 0.01}, height};
  Plot by_passes{"TV against passes through the data", {"passes", true}, height};
  std::vector<Row> rows;
  for (const Json& lap : field) {
    by_time.series.push_back(
        curve(lap.at("method"), history_of(lap), &Sample::seconds, &Sample::tv));
    by_passes.series.push_back(
        curve(lap.at("method"), history_of(lap), &Sample::iteration, &Sample::tv));
    const Sample first = first_as_good(lap, goal);
    rows.push_back({lap.at("method"), fixed(lap.at("residual"), 4), fixed(lap.at("tv"), 1),
                    fixed(lap.at("iterations"), 0), fixed(lap.at("seconds"), 2),
                    unless_never(first.iteration, 0), unless_never(first.seconds, 2)});
  }
  const Sample end = history_of(laps.front()).back();
  by_time.series.push_back({"certified lower bound",
                            {{0.01, bound}, {end.seconds + 0.01, bound}},
                            Series::Style::dashes});
  by_passes.series.push_back(
      {"certified lower bound", {{1, bound}, {end.iteration, bound}}, Series::Style::dashes});
  page.table(
      {"method", "Res", "TV", "passes", "seconds", "passes to the paper's TV", "seconds to it"},
      rows);
  page.plot("race-time", by_time);
  page.plot("race-passes", by_passes);

  page.paragraph(fmt::format(
      "The paper cites a study on other data in which superiorization was four times as fast as "
      "MAP. Here, at equal Res and TV, MAP takes {:.2f} times as long as the paper's method, and "
      "{:.1f} "
      "times as long as `auto`. That is the best of these settings of `map`; the time spent on "
      "finding it is not counted.",
      time_of(best_map) / time_of(laps.front()), time_of(best_map) / time_of(laps.at(1))));
  rows.clear();
  for (auto lap = laps.begin() + rivals; lap != laps.end(); ++lap) {
    const Json& parameters = lap->at("parameters");
    rows.push_back({parameters.at("weight").is_null() ? "lowered" : parameters.at("weight").dump(),
                    parameters.at("conditioning").dump(), parameters.at("bregman-steps").dump(),
                    fixed(lap->at("residual"), 4), fixed(lap->at("tv"), 1),
                    unless_never(time_of(*lap), 2)});
  }
  page.table({"weight", "conditioning", "Bregman steps", "Res", "TV", "seconds to the paper's TV"},
             rows);
}

}  // namespace

Study race_study() {
  Study study{.name = "race", .write = write_race};
  const auto enter = [&](const std::string& name, const MethodOptions& options) {
    study.trials.push_back({name, std::bind_front(run_lap, options)});
  };
  for (const Method method : {Method::paper, Method::automatic, Method::asd_pocs, Method::exact}) {
    enter(name_of(method), {.method = method});
  }
  for (const double weight : {0.0, 9e-4, 1.1e-3, 1.3e-3, 1.6e-3}) {
    for (const auto& [conditioning, steps] :
         {std::pair(1e-4, 10), std::pair(1e-5, 10), std::pair(1e-6, 10), std::pair(1e-4, 4)}) {
      const MapOptions map{.weight = weight > 0 ? std::optional(weight) : std::nullopt,
                           .bregman_steps = steps,
                           .conditioning = conditioning};
      enter(fmt::format("map-{}-{}-{}", weight, conditioning, steps),
            {.method = Method::map, .max_iterations = 1500, .map = map});
    }
  }
  return study;
}

}  // namespace suptomo
