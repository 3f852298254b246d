// Algorithms for A x ≈ b that take many rows at once, and scale the step in a way that suits any
// matrix. With the relaxation λ:
//
//     DROP:       x += λ D Aᵀ R (b − A x)
//     Landweber:  x += λ Aᵀ (b − A x) / ‖A‖²
//
// R divides by each row's ‖a_i‖², and D by the number of rows that meet a pixel.
//
// Sources: Censor, Elfving, Herman and Nikazad (2008) for DROP; Landweber (1951).

#include <suptomo/algorithms.hpp>

#include "core/random.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

/// Counts, for each column, the rows of these views that have a weight in it.
Vector row_counts(const LinearOperator& system, std::span<const int> views) {
  Eigen::VectorXi counts = Eigen::VectorXi::Zero(system.columns());
  std::vector<Weight> weights;
  for (const int view : views) {
    for (Index row = system.first_row(view); row < system.first_row(view + 1); ++row) {
      check_interruption();
      system.row(row, weights);
      for (const auto& [column, value] : weights) {
        counts[column] += value != 0 ? 1 : 0;
      }
    }
  }
  return counts.cast<float>();
}

/// Estimates the mean of ‖a_i‖² from the projection of random signs.
double mean_squared_row_norm(const LinearOperator& system) {
  const Vector signs = Vector::NullaryExpr(system.columns(), [](Index column) {
    return Random(1, Random::Purpose::probe, column).sign();
  });
  return std::pow(norm(system.forward(signs)), 2) / static_cast<double>(system.rows());
}

AlgorithmOptions in_one_block(AlgorithmOptions options) {
  options.blocks = 1;
  return options;
}

}  // namespace

Drop::Drop(const LinearOperator& system, Vector data, const AlgorithmOptions& options)
    : LinearAlgorithm(system, std::move(data), options), gains_(system.squared_row_norms()) {
  gains_ = reciprocals(gains_);
  // The iterates converge only if all blocks share one D.
  Vector most = Vector::Zero(system.columns());
  for (int block = 0; block < LinearAlgorithm::blocks(); ++block) {
    most = most.cwiseMax(row_counts(system, views_of(block)));
  }
  inverse_row_counts_ = reciprocals(most);
}

void Drop::update(Vector& x, std::span<const int> views) {
  block_residual(system(), views, data(), x, residual_);
  residual_.array() *= gains_.array();
  system().back_views(views, residual_, change_);
  const auto factor = static_cast<float>(relaxation());
  for_chunks(x.size(), [&](Range chunk) {
    chunk.of(x) += factor * chunk.of(inverse_row_counts_) * chunk.of(change_);
  });
}

Landweber::Landweber(const LinearOperator& system, Vector data, AlgorithmOptions options)
    : LinearAlgorithm(system, std::move(data), in_one_block(options)),
      step_(1 / largest_eigenvalue(system)),
      // The lower limit only guards against signs that happen to cancel in a tiny system.
      pace_(std::clamp(step_ * mean_squared_row_norm(system),
                       1 / static_cast<double>(system.rows()), 1.0)) {}

void Landweber::update(Vector& x, std::span<const int> views) {
  block_residual(system(), views, data(), x, residual_);
  system().back_views(views, residual_, change_);
  add_scaled(x, static_cast<float>(relaxation() * step_), change_, x);
}

}  // namespace suptomo
