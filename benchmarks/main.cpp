// Times the kernels and whole runs beside the baseline, and reports the ratios of this one run.
// Besides Google Benchmark's flags it takes the folder for speed.md.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "benchmarks/cases.hpp"
#include "benchmarks/speed_page.hpp"
#include "experiments/report/report.hpp"

namespace suptomo {
namespace {

class KeepingReporter final : public benchmark::ConsoleReporter {
 public:
  KeepingReporter() : ConsoleReporter(OO_Tabular) {}

  /// Of the repetitions of a case, the median is kept.
  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      const bool counts = run.repetitions > 1 ? run.aggregate_name == "median" : true;
      if (counts && run.iterations > 0) {
        cases_[run.family_index] = {run.run_name.function_name,
                                    run.real_accumulated_time / static_cast<double>(run.iterations),
                                    {run.counters.begin(), run.counters.end()}};
      }
    }
  }

  /// Gives the cases in the order in which they were registered.
  [[nodiscard]] Timings timings() const {
    Timings timings{machine_, {}};
    for (const auto& [index, each] : cases_) {
      timings.cases.push_back(each);
    }
    return timings;
  }

 private:
  std::string machine_ = machine_description();
  std::map<std::int64_t, Timings::Case> cases_;
};

}  // namespace
}  // namespace suptomo

int main(int count, char** given) {
  // The repetitions of all cases are shuffled, so that a slow spell hits both sides of a ratio.
  std::string shuffled = "--benchmark_enable_random_interleaving=true";
  std::vector<char*> arguments(given, given + count);
  arguments.insert(arguments.begin() + 1, shuffled.data());
  ++count;
  benchmark::Initialize(&count, arguments.data());
  const bool has_folder = count == 2 && arguments[1][0] != '-';
  if (!has_folder && benchmark::ReportUnrecognizedArguments(count, arguments.data())) {
    return 2;
  }
  suptomo::register_kernel_cases();
  suptomo::register_cone_cases();
  suptomo::register_direct_cases();
  suptomo::register_plan_cases();
  suptomo::register_run_cases();
  suptomo::KeepingReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  fmt::print("\n");
  for (const suptomo::Row& row : suptomo::speed_ratios(reporter.timings())) {
    fmt::print("{:>8}  {}\n", row[1], row[0]);
  }
  if (has_folder) {
    suptomo::write_speed_page(reporter.timings(), arguments[1]);
  }
  benchmark::Shutdown();
}
