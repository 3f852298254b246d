// Planning, and how the time of a pass grows with the matrix.

#include <suptomo/inequalities.hpp>

#include "benchmarks/cases.hpp"
#include "phantom/c_shape.hpp"

namespace suptomo {
namespace {

/// Times a whole steered run on the C-shaped case, and gives the time of one of its passes.
void time_pass(benchmark::State& state, double voxel, int longest_rest) {
  const CShapeCase made = c_shape_case({.voxel = voxel});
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
  for (const auto& [name, rest] : {std::pair("plan pass", 16), {"plan pass without rests", 1}}) {
    // The second voxel is √10 times smaller.
    for (const auto& [size, voxel] : {std::pair("small", 1.2), {"tenfold", 0.3795}}) {
      benchmark::RegisterBenchmark((std::string(name) + "/" + size).c_str(), time_pass, voxel, rest)
          ->UseManualTime()
          ->Iterations(1)
          ->Unit(benchmark::kMillisecond);
    }
  }
}

}  // namespace suptomo
