#include "solvers/algorithms/system.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"

namespace suptomo {

void check_data(const LinearOperator& system, const Vector& data) {
  require_size("the data", data, system.rows());
  require(data.allFinite(), "the data hold NaN or Inf: replace those values");
  const float largest = data.cwiseAbs().maxCoeff();
  require(largest == 0 || (largest >= 1e-12F && largest <= 1e12F),
          "the data reach {}, which single precision cannot square: scale them toward 1", largest);
}

void check_start(const LinearOperator& system, const Vector& start) {
  if (start.size() > 0) {
    require_size("the start", start, system.columns());
    require(start.allFinite(), "the start holds NaN or Inf: replace those values");
  }
}

void require_nonnegative_weights(const LinearOperator& system, std::string_view who) {
  if (system.has_only_nonnegative_weights()) {
    return;
  }
  std::vector<Weight> weights;
  for (Index index = 0; index < system.rows(); ++index) {
    check_interruption();
    system.row(index, weights);
    require(std::ranges::all_of(weights, [](const Weight& each) { return each.value >= 0; }),
            "{} needs a matrix without negative entries, but row {} has one: use art, blocks or cg",
            who, index + 1);
  }
}

void project(const LinearOperator& system, const Vector& x, Vector& result) {
  result.resize(system.rows());
  system.forward_views(system.all_views(), x, result);
}

void block_residual(const LinearOperator& system, std::span<const int> views, const Vector& data,
                    const Vector& x, Vector& result) {
  result = data;
  system.forward_views(views, x, result);
  result = data - result;
}

double largest_eigenvalue(const LinearOperator& system,
                          const std::function<void(Vector&)>& filter) {
  // The start has both a mean and all frequencies.
  Vector x = Vector::NullaryExpr(system.columns(), [](Index index) {
    const double wave = std::sin(0.7 * static_cast<double>(index * index % 1'000'003));
    return static_cast<float>(0.1 + wave);
  });
  double eigenvalue = norm(x);
  for (int step = 0; step < 30 && eigenvalue > 0; ++step) {
    Vector projection = system.forward(x / static_cast<float>(eigenvalue));
    if (filter) {
      filter(projection);
    }
    x = system.back(projection);
    eigenvalue = norm(x);
  }
  require(eigenvalue > 0, "no ray meets the grid, or the matrix is zero: check the geometry");
  return 1.05 * eigenvalue;
}

}  // namespace suptomo
