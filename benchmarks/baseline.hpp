#pragma once

// The main run as a careful user would write it: a stored Eigen sparse matrix, double precision,
// one thread. It is built with -O3 -march=native, as a library of its own whose interface has no
// Eigen types, so that neither side picks up the other's template instances.

#include <cstdint>
#include <memory>
#include <span>

namespace baseline {

struct Problem {
  std::span<const int> row_starts;
  std::span<const int> columns;
  std::span<const double> weights;
  std::span<const float> data;
  std::span<const int> view_order;
  int size = 0;  ///< The number of pixels along a side.
};

struct Outcome {
  int iterations = 0;
  std::int64_t trials = 0;
  double total_variation = 0;
};

class [[gnu::visibility("default")]] Solver {
 public:
  explicit Solver(const Problem& problem);
  ~Solver();

  /// R, superiorized for TV, from zero.
  [[nodiscard]] Outcome run(double epsilon, int steering_steps, double decay, int max_iterations)
      const;
  /// One sparse product each. They return a value of the result, to keep it from being dropped.
  double forward();
  double back();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace baseline
