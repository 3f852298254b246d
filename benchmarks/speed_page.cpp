#include "benchmarks/speed_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "benchmarks/cases.hpp"

namespace suptomo {
namespace {

/// The time of one case over that of another, times a factor.
struct Comparison {
  std::string title;
  std::string first;
  std::string second;
  double factor = 1;
};

std::vector<Comparison> kernel_comparisons(const std::string& set) {
  const auto of = [&](std::string_view name) { return fmt::format("{}/{}", name, set); };
  std::vector<Comparison> all = {{"speed of the main run on two threads, over the baseline's",
                                  "baseline/main run", of("main run") + "/2 threads"},
                                 {"speed of the main run on two threads, over one",
                                  of("main run") + "/1 thread", of("main run") + "/2 threads"}};
  for (const std::string product : {"forward", "back"}) {
    const std::string cone = of("cone " + product);
    all.push_back({fmt::format("speed of a slice's {} on one thread, over the baseline's", product),
                   "baseline/" + product, of(product + "/parallel")});
    all.push_back(
        {fmt::format("speed of a cone's {} on one thread, over the baseline's back", product),
         "baseline/cone back", cone + "/1 thread"});
    all.push_back({fmt::format("speed of a cone's {} on two threads, over one", product),
                   cone + "/1 thread", cone + "/2 threads"});
  }
  for (const std::string kernel : {"forward", "back", "sweep"}) {
    all.push_back({fmt::format("time of a fan beam's {}, over a parallel one's", kernel),
                   of(kernel + "/fan"), of(kernel + "/parallel")});
  }
  for (Comparison& each : all) {
    each.title += ", with " + set;
  }
  return all;
}

std::vector<Comparison> run_comparisons() {
  return {
      {"speed of the default method to the same ε, over the baseline's main run",
       "baseline/main run", "auto"},
      {fmt::format("slices a second in a stack of {}, over one slice alone, with ε given",
                   stacked_slices),
       "program/one slice", "program/stack", stacked_slices},
      {"time of the whole default on 1,024² pixels and 900 views, over one ART sweep",
       "wide default/900 views", "wide ART sweep/900 views"},
      {"time of that default, over the same from 60 views", "wide default/900 views",
       "wide default/60 views"},
      {"speed of FBP on 1,024² pixels and 900 views, over its plain twin's", "FBP/parallel/plain",
       "FBP/parallel"},
      {"the same for a fan of 1,800 views", "FBP/fan/plain", "FBP/fan"},
      {"time of FDK for each voxel and view at 552³, over that at 256³", "FDK/552", "FDK/256",
       std::pow(256.0 / 552, 3)},
      {"time of all figures, over the baseline's main run", "all figures", "baseline/main run"},
      {"time of two programs at once with two threads each, over that with one each",
       "two jobs at once/2 threads each", "two jobs at once/1 thread each"},
      {"speed of a blob sweep, over its plain twin's", "blob sweep/plain", "blob sweep"},
      {"time of a plan's pass if no row rests, over the usual", "plan pass/no rests", "plan pass"},
      {"time of a plan's pass with tenfold nonzeros from more beams", "plan pass/tenfold beams",
       "plan pass"},
      {"time of a plan's pass with tenfold nonzeros from smaller voxels",
       "plan pass/tenfold voxels", "plan pass"}};
}

/// Cases that count their pixels and views are drawn, in one series for each start of their names.
Plot scaling_plot(const Timings& timings) {
  Plot plot{"One iteration of the paper's method on two threads",
            {"pixels × views", true},
            {"picoseconds per pixel and view", false, 0}};
  for (const auto& [name, seconds, counters] : timings.cases) {
    if (const auto work = counters.find("pixel_views"); work != counters.end()) {
      const std::string label = name.substr(0, name.rfind('/'));
      if (plot.series.empty() || plot.series.back().label != label) {
        plot.series.push_back({label, {}, Series::Style::line_and_points});
      }
      plot.series.back().points.emplace_back(work->second, 1e12 * seconds / work->second);
    }
  }
  return plot;
}

std::string short_number(double value) {
  return value < 1000 ? fmt::format("{:.3g}", value) : fmt::format("{:.0f}", value);
}

}  // namespace

std::vector<Row> speed_ratios(const Timings& timings) {
  std::vector<Comparison> comparisons;
  for (const std::string& set : instruction_sets()) {
    std::ranges::copy(kernel_comparisons(set), std::back_inserter(comparisons));
  }
  std::ranges::copy(run_comparisons(), std::back_inserter(comparisons));
  std::vector<Row> rows;
  for (const Comparison& each : comparisons) {
    const auto first = std::ranges::find(timings.cases, each.first, &Timings::Case::name);
    const auto second = std::ranges::find(timings.cases, each.second, &Timings::Case::name);
    if (first != timings.cases.end() && second != timings.cases.end()) {
      rows.push_back({each.title, short_number(each.factor * first->seconds / second->seconds)});
    }
  }
  return rows;
}

void write_speed_page(const Timings& timings, const Path& folder) {
  Page page;
  page.heading("Speed", 1);
  page.paragraph(fmt::format(
      "`make bench` writes this page; {}. [The manual](../docs/performance.md) describes the "
      "baseline and the kernels, and [another page](benchmarks.md) measures beside other programs.",
      markdown_text(timings.machine)));
  page.table({"comparison", "ratio"}, speed_ratios(timings));
  if (const Plot scaling = scaling_plot(timings); !scaling.series.empty()) {
    page.plot("scaling", scaling);
  }
  page.heading("All cases");
  std::vector<Row> rows;
  for (const auto& [name, seconds, counters] : timings.cases) {
    std::vector<std::string> counted;
    for (const char* counter : {"TV", "passes", "nonzeros"}) {
      if (counters.contains(counter)) {
        counted.push_back(
            fmt::format("{} {:.7g}", counter, std::round(10 * counters.at(counter)) / 10));
      }
    }
    rows.push_back(
        {name, short_number(1e3 * seconds), fmt::format("{}", fmt::join(counted, ", "))});
  }
  page.table({"case", "ms", "counted"}, rows);
  page.save(folder, "speed.md");
}

}  // namespace suptomo
