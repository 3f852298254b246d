#pragma once

#include <benchmark/benchmark.h>

#include <suptomo/machine.hpp>
#include <suptomo/methods.hpp>
#include <suptomo/phantom.hpp>

#include "benchmarks/baseline.hpp"

namespace suptomo {

void register_kernel_cases();
void register_cone_cases();
void register_direct_cases();
void register_plan_cases();
void register_run_cases();

inline constexpr int stacked_slices = 64;

struct Machine {
  std::string instructions = instruction_set();
  int threads = 1;
};

/// A shared machine has slow spells, so a short case is repeated and its median counts.
inline auto* add_case(const std::string& name, const Machine& machine,
                      const std::function<void(benchmark::State&)>& body) {
  const auto on_machine = [=](benchmark::State& state) {
    cap_instruction_set(machine.instructions);
    set_threads(machine.threads);
    body(state);
  };
  return benchmark::RegisterBenchmark(name.c_str(), on_machine)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond)
      ->Repetitions(5)
      ->ReportAggregatesOnly();
}

/// Adds a case that takes too long to be repeated often.
inline void add_long_case(const std::string& name, const Machine& machine,
                          const std::function<void(benchmark::State&)>& body, int repetitions = 1) {
  add_case(name, machine, body)->Iterations(1)->Repetitions(repetitions);
}

/// Calls `work` as often as the benchmark asks.
template <class Work>
void repeat(benchmark::State& state, const Work& work) {
  while (state.KeepRunning()) {
    work();
  }
}

/// The wide instruction sets up to the cap of SUPTOMO_ISA; or the cap itself, if it is narrower.
inline std::vector<std::string> timed_instruction_sets() {
  std::vector<std::string> sets = {instruction_set()};
  if (sets.front() == "avx512") {
    sets.emplace_back("avx2");
  }
  return sets;
}

inline const Scan& main_scan() {
  static const Scan scan = simulate(head_phantom(), sparse_geometry());
  return scan;
}

/// Building the matrix is not timed.
inline baseline::Solver stored_matrix_solver() {
  const Scan& scan = main_scan();
  const SparseRows<double> matrix = to_sparse(PlainProjector(scan.geometry, head_grid));
  const auto nonzeros = static_cast<std::size_t>(matrix.nonZeros());
  const auto rows = static_cast<std::size_t>(matrix.rows());
  return baseline::Solver({.row_starts = {matrix.outerIndexPtr(), rows + 1},
                           .columns = {matrix.innerIndexPtr(), nonzeros},
                           .weights = {matrix.valuePtr(), nonzeros},
                           .data = {scan.sinogram.data(), rows},
                           .view_order = efficient_order(scan.geometry.views()),
                           .size = head_grid.size});
}

}  // namespace suptomo
