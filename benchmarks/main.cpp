// Times the kernels and whole runs beside the baseline, and prints the ratios of this one run.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <suptomo/machine.hpp>

#include "benchmarks/cases.hpp"
#include "io/files.hpp"
#include "io/plot.hpp"

namespace suptomo {
namespace {

class RatioReporter final : public benchmark::ConsoleReporter {
 public:
  RatioReporter() : ConsoleReporter(OO_Tabular) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      seconds_[run.run_name.function_name] =
          run.real_accumulated_time / static_cast<double>(run.iterations);
      if (const auto work = run.counters.find("pixel_views"); work != run.counters.end()) {
        scaling_[run.run_name.function_name.substr(0, run.run_name.function_name.rfind('/'))]
            .emplace_back(work->second, 1e12 * seconds_[run.run_name.function_name] / work->second);
      }
    }
  }

  void print_ratios() const {
    fmt::print("\nHow many times as long the first takes as the second\n");
    for (const std::string& set : instruction_sets()) {
      ratio("baseline/main run", fmt::format("main run/{}/2 threads", set));
      ratio(fmt::format("main run/{}/1 thread", set), fmt::format("main run/{}/2 threads", set));
      ratio("baseline/iterations", fmt::format("iterations/{}", set));
      for (const char* product : {"forward", "back"}) {
        ratio(fmt::format("baseline/{}", product), fmt::format("{}/parallel/{}", product, set));
        const std::string cone = fmt::format("cone {}/{}/", product, set);
        ratio("baseline/cone back", cone + "1 thread");
        ratio(cone + "1 thread", cone + "2 threads");
      }
      for (const char* kernel : {"forward", "back", "sweep"}) {
        ratio(fmt::format("{}/fan/{}", kernel, set), fmt::format("{}/parallel/{}", kernel, set));
      }
    }
    ratio("baseline/main run", "auto");
    for (const char* other : {"no rests", "tenfold voxels", "tenfold beams"}) {
      ratio(fmt::format("plan pass/{}", other), "plan pass");
    }
    ratio("all figures", "baseline/main run");
    ratio("two jobs at once/2 threads each", "two jobs at once/1 thread each");
  }

  void draw_scaling(const Path& file) const {
    Plot plot{"One iteration of the paper's method on two threads",
              {"pixels × views", true},
              {"picoseconds per pixel and view", false, 0}};
    for (const auto& [name, points] : scaling_) {
      plot.series.push_back({name, points, Series::Style::line_and_points});
    }
    if (!plot.series.empty()) {
      write_file(file, png_bytes(plot));
    }
  }

 private:
  void ratio(const std::string& first, const std::string& second) const {
    if (seconds_.contains(first) && seconds_.contains(second)) {
      fmt::print("{:8.2f}  {} : {}\n", seconds_.at(first) / seconds_.at(second), first, second);
    }
  }

  std::map<std::string, double> seconds_;
  std::map<std::string, std::vector<std::pair<double, double>>> scaling_;
};

}  // namespace
}  // namespace suptomo

int main(int count, char** arguments) {
  benchmark::Initialize(&count, arguments);
  if (benchmark::ReportUnrecognizedArguments(count, arguments)) {
    return 2;
  }
  suptomo::register_kernel_cases();
  suptomo::register_cone_cases();
  suptomo::register_plan_cases();
  suptomo::register_run_cases();
  suptomo::RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  reporter.print_ratios();
  reporter.draw_scaling("scaling.png");
  benchmark::Shutdown();
}
