// Planning, and how the time of a pass grows with the matrix.

#include <suptomo/inequalities.hpp>

#include "benchmarks/cases.hpp"
#include "phantom/c_shape.hpp"

namespace suptomo {
namespace {

/// Times a whole steered run on the C-shaped case, and gives the time of one of its passes.
void time_pass(benchmark::State& state, const CShapeOptions& shape, int longest_rest) {
  set_threads(1);
  const CShapeCase made = c_shape_case(shape);
  const MatrixOperator influence(made.influence);
  Vector at_least = Vector::Constant(influence.rows(), -INFINITY);
  Vector at_most = Vector::Constant(influence.rows(), 55);
  at_least(made.target).setConstant(50);
  at_most(made.core).setConstant(25);
  const Inequalities inequalities(influence, at_least, at_most);
  const LinearCost cost(influence.back(Vector::Ones(influence.rows())));
  repeat(state, [&] {
    const Summary summary =
        solve_inequalities(inequalities, &cost, {.longest_rest = longest_rest}).summary;
    state.SetIterationTime(summary.seconds / summary.iterations);
  });
  state.counters["nonzeros"] = static_cast<double>(made.influence.nonZeros());
}

}  // namespace

void register_plan_cases() {
  const auto add = [](const char* name, const CShapeOptions& shape, int longest_rest) {
    benchmark::RegisterBenchmark(name, time_pass, shape, longest_rest)
        ->UseManualTime()
        ->Iterations(1)
        ->Repetitions(5)
        ->ReportAggregatesOnly()
        ->Unit(benchmark::kMillisecond);
  };
  // A voxel of 0.83 mm gives a million nonzeros.
  constexpr double voxel = 0.83;
  const int rest = InequalityOptions{}.longest_rest;
  add("plan pass", {.voxel = voxel}, rest);
  add("plan pass/no rests", {.voxel = voxel}, 1);
  add("plan pass/tenfold voxels", {.voxel = voxel / std::sqrt(10)}, rest);
  add("plan pass/tenfold beams", {.voxel = voxel, .beams = 10 * CShapeOptions{}.beams}, rest);
}

}  // namespace suptomo
