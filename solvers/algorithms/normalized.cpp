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
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

/// Gives C for a block. It is kept in `cache` while that stays small, since an image for each view
/// could fill any memory. Later blocks share one entry, and are computed each time.
const Vector& inverse_column_sums(const LinearOperator& system, std::span<const int> views,
                                  std::map<int, Vector>& cache, const Vector& row_factors = {}) {
  constexpr Index most_values = Index{1} << 25;
  constexpr int overflow = -1;
  if (const auto known = cache.find(views.front()); known != cache.end()) {
    return known->second;
  }
  const bool has_room = std::ssize(cache) * system.columns() < most_values;
  Vector& sums = cache[has_room ? views.front() : overflow];
  if (row_factors.size() > 0) {
    system.back_views(views, row_factors, sums);
  } else {
    ScratchArray<struct OnesForColumnSums> ones(system.rows());
    system.back_views(views, (*ones).setOnes(), sums);
  }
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

void EmissionModel::expect(Vector& projection) const {
  if (factors.size() > 0) {
    projection.array() *= factors.array();
  }
  if (background.size() > 0) {
    projection += background;
  }
}

Vector EmissionModel::corrected(Vector counts) const {
  validate(counts.size());
  if (background.size() > 0) {
    counts -= background;
  }
  return factors.size() > 0 ? Vector(counts.cwiseProduct(reciprocals(factors))) : counts;
}

void EmissionModel::validate(Index rows) const {
  for (const auto& [name, values] : {std::pair("factors", &factors), {"background", &background}}) {
    require(values->size() == 0 || values->size() == rows,
            "{} has {} values, but the data have {}: give one for each ray", name, values->size(),
            rows);
    require(values->allFinite() && (values->array() >= 0).all(),
            "{} holds a negative value, NaN or Inf: give finite values, 0 or more", name);
  }
  require(factors.size() == 0 || factors.maxCoeff() > 0,
          "factors holds only zeros: give each ray's chance of being counted");
}

ExpectationMaximization::ExpectationMaximization(const LinearOperator& system, const Vector& data,
                                                 const AlgorithmOptions& options)
    : ExpectationMaximization(system, data, options, {}) {}

ExpectationMaximization::ExpectationMaximization(const LinearOperator& system, const Vector& counts,
                                                 const AlgorithmOptions& options,
                                                 EmissionModel model)
    : LinearAlgorithm(system, model.corrected(counts).cwiseMax(0), options),
      model_(std::move(model)),
      counts_(model_.is_given() ? Vector(counts.cwiseMax(0)) : Vector()) {
  check_data(system, counts);
  require_nonnegative_weights(system, "EM");
  require(options.lower >= 0, "EM keeps pixels positive, so lower cannot be {}: leave it at 0",
          options.lower);
  require(options.relaxation <= 1, "relaxation is {}: EM needs one of at most 1",
          options.relaxation);
  const auto counted = [&](const Vector& rows) {
    return model_.factors.size() > 0 ? dot(rows, model_.factors) : rows.cast<double>().sum();
  };
  const double weight = counted(system.forward(Vector::Ones(system.columns())));
  mean_value_ = weight > 0 ? static_cast<float>(counted(data()) / weight) : 0;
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
  ratios_.setZero(system().rows());
  system().forward_views(views, x, ratios_);
  model_.expect(ratios_);
  // As a change, the step is x C Aᵀ (b / A x − 1). In that form it leaves alone the pixels that the
  // block does not see.
  ratios_ = reciprocals(ratios_).cwiseProduct((model_.is_given() ? counts_ : data()) - ratios_);
  if (model_.factors.size() > 0) {
    ratios_.array() *= model_.factors.array();
  }
  system().back_views(views, ratios_, change_);
  const Vector& inverse_sums =
      inverse_column_sums(system(), views, inverse_column_sums_, model_.factors);
  const auto factor = static_cast<float>(relaxation());
  for_chunks(x.size(), [&](Range chunk) {
    chunk.of(x) *= (1 + factor * chunk.of(inverse_sums) * chunk.of(change_)).max(0.0F);
  });
}

}  // namespace suptomo
