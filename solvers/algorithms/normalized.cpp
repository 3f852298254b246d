// Algorithms for A x ≈ b with A ≥ 0, which divide a block's back-projection by its column sums.
// With C and R the inverses of the block's column and row sums, and the relaxation λ:
//
//     SART and SIRT:  x += λ C Aᵀ R (b − A x)
//     EM:             x += λ x C Aᵀ (b / A x − 1)
//
// The first lowers a weighted ‖b − A x‖, and the second the Kullback–Leibler distance.
//
// Sources: Andersen and Kak (1984) for SART; Shepp and Vardi (1982) for EM; Hudson and Larkin
// (1994) for its ordered subsets.

#include <suptomo/algorithms.hpp>

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "core/scratch.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

/// Gives C for a block. It is kept in `cache` while that stays small, since an image for each view
/// could fill any memory. Later blocks share one entry, and are computed each time.
const Vector& inverse_column_sums(const LinearOperator& system, std::span<const int> views,
                                  std::map<int, Vector>& cache) {
  constexpr Index most_values = Index{1} << 25;
  constexpr int overflow = -1;
  if (const auto known = cache.find(views.front()); known != cache.end()) {
    return known->second;
  }
  const bool has_room = std::ssize(cache) * system.columns() < most_values;
  Vector& sums = cache[has_room ? views.front() : overflow];
  ScratchArray<struct OnesForColumnSums> memory(system.rows());
  Vector& ones = *memory;
  system.back_views(views, ones.setOnes(), sums);
  sums = reciprocals(sums);
  return sums;
}

}  // namespace

Sart::Sart(const LinearOperator& system, Vector data, const AlgorithmOptions& options)
    : LinearAlgorithm(system, std::move(data), options, system.views()),
      inverse_row_sums_(reciprocals(system.forward(Vector::Ones(system.columns())))) {
  require_nonnegative_weights(system, "SIRT or SART");
}

void Sart::update(Vector& x, std::span<const int> views) {
  block_residual(system(), views, data(), x, residual_);
  residual_.array() *= inverse_row_sums_.array();
  system().back_views(views, residual_, change_);
  const Vector& inverse_sums = inverse_column_sums(system(), views, inverse_column_sums_);
  const auto factor = static_cast<float>(relaxation());
  for_chunks(x.size(), [&](Range chunk) {
    chunk.of(x) += factor * chunk.of(inverse_sums) * chunk.of(change_);
  });
}

ExpectationMaximization::ExpectationMaximization(const LinearOperator& system, const Vector& data,
                                                 const AlgorithmOptions& options)
    : LinearAlgorithm(system, data.cwiseMax(0), options) {
  check_data(system, data);
  require_nonnegative_weights(system, "EM");
  require(options.lower >= 0, "EM keeps pixels positive, so lower cannot be {}: leave it at 0",
          options.lower);
  require(options.relaxation <= 1, "relaxation is {}: EM needs one of at most 1",
          options.relaxation);
  const double weight = system.forward(Vector::Ones(system.columns())).cast<double>().sum();
  mean_value_ = weight > 0 ? static_cast<float>(this->data().cast<double>().sum() / weight) : 0;
}

Vector ExpectationMaximization::start() const {
  if (has_given_start()) {
    return LinearAlgorithm::start();
  }
  Vector x = Vector::Constant(system().columns(), mean_value_);
  clip(x);
  return x;
}

void ExpectationMaximization::update(Vector& x, std::span<const int> views) {
  const float least = 1e-6F * mean_value_;
  for_chunks(x.size(), [&](Range chunk) { chunk.of(x) = chunk.of(x).max(least); });
  ratios_ = data();
  system().forward_views(views, x, ratios_);
  // As a change, the step is x C Aᵀ (b / A x − 1). In that form it leaves alone the pixels that the
  // block does not see.
  ratios_ = reciprocals(ratios_).cwiseProduct(data() - ratios_);
  system().back_views(views, ratios_, change_);
  const Vector& inverse_sums = inverse_column_sums(system(), views, inverse_column_sums_);
  const auto factor = static_cast<float>(relaxation());
  for_chunks(x.size(), [&](Range chunk) {
    chunk.of(x) *= (1 + factor * chunk.of(inverse_sums) * chunk.of(change_)).max(0.0F);
  });
}

}  // namespace suptomo
