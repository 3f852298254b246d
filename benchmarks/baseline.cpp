#include "benchmarks/baseline.hpp"

#include <Eigen/SparseCore>
#include <cmath>
#include <vector>

namespace baseline {
namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Eigen::VectorXd;
using Index = Eigen::Index;

double total_variation(const VectorXd& x, Index size) {
  double sum = 0;
  for (Index row = 0; row + 1 < size; ++row) {
    const auto part = [&](Index offset) {
      return x.segment(row * size + offset, size - 1).array();
    };
    sum += ((part(0) - part(1)).square() + (part(0) - part(size)).square()).sqrt().sum();
  }
  return sum;
}

/// The paper's nonascending direction. `across` and `down` are scratch, with a leading row of
/// zeros.
void tv_direction(const VectorXd& x, Index size, VectorXd& across, VectorXd& down,
                  VectorXd& direction) {
  for (Index row = 0; row + 1 < size; ++row) {
#pragma omp simd
    for (Index at = row * size; at < (row + 1) * size - 1; ++at) {
      const double right = x[at] - x[at + 1];
      const double below = x[at] - x[at + size];
      const double root = std::sqrt(right * right + below * below);
      const double inverse = root < 1e-20 ? NAN : 1 / root;
      across[size + at] = right * inverse;
      down[size + at] = below * inverse;
    }
  }
  double squared = 0;
#pragma omp simd reduction(+ : squared)
  for (Index at = 0; at < size * size; ++at) {
    const double partial = across[size + at] - across[size + at - 1] + down[size + at] - down[at];
    direction[at] = std::isnan(partial) ? 0 : partial;
    squared += direction[at] * direction[at];
  }
  direction *= squared > 0 ? -1 / std::sqrt(squared) : 0;
}

}  // namespace

struct Solver::Parts {
  Matrix matrix;
  VectorXd data;
  VectorXd gains;
  std::vector<int> order;
  Index size = 0;
  Index rays = 0;
  VectorXd image;
  VectorXd projection;

  [[nodiscard]] auto block(Index view) const { return matrix.middleRows(view * rays, rays); }

  /// Stops adding as soon as the sum passes ε².
  [[nodiscard]] bool compatible(const VectorXd& x, double epsilon) const {
    double sum = 0;
    for (Index view = 0; view < std::ssize(order) && sum <= epsilon * epsilon; ++view) {
      sum += (data.segment(view * rays, rays) - block(view) * x).squaredNorm();
    }
    return sum <= epsilon * epsilon;
  }

  void apply_blocks(VectorXd& x) const {
    VectorXd correction(rays);
    for (const int view : order) {
      correction.noalias() = block(view) * x;
      correction = gains.segment(view * rays, rays)
                       .cwiseProduct(data.segment(view * rays, rays) - correction);
      x.noalias() += block(view).transpose() * correction;
    }
    x = x.cwiseMax(0);
  }
};

Solver::Solver(const Problem& problem) : parts_(std::make_unique<Parts>()) {
  Parts& parts = *parts_;
  const Index rows = std::ssize(problem.data);
  parts.size = problem.size;
  parts.rays = rows / std::ssize(problem.view_order);
  parts.order.assign(problem.view_order.begin(), problem.view_order.end());
  parts.matrix = Eigen::Map<const Matrix>(rows, parts.size * parts.size,
                                          std::ssize(problem.weights), problem.row_starts.data(),
                                          problem.columns.data(), problem.weights.data());
  parts.data = Eigen::VectorXf::Map(problem.data.data(), rows).cast<double>();
  parts.gains.resize(rows);
  for (Index row = 0; row < rows; ++row) {
    const double squared = parts.matrix.row(row).squaredNorm();
    parts.gains[row] = squared > 0 ? 1 / squared : 0;
  }
  for (Index first = 0; first < rows; first += parts.rays) {
    auto gains = parts.gains.segment(first, parts.rays);
    gains /= std::max(1.0, static_cast<double>((gains.array() > 0).count()));
  }
  parts.image = VectorXd::Ones(parts.matrix.cols());
  parts.projection = parts.data;
}

Solver::~Solver() = default;

Outcome Solver::run(double epsilon, int steering_steps, double decay, int max_iterations) const {
  const Index size = parts_->size;
  VectorXd x = VectorXd::Zero(size * size);
  VectorXd direction = x;
  VectorXd trial = x;
  VectorXd across = VectorXd::Zero(size * (size + 1));
  VectorXd down = across;
  Outcome outcome;
  for (; outcome.iterations < max_iterations && !parts_->compatible(x, epsilon);
       ++outcome.iterations) {
    const double limit = total_variation(x, size);
    for (int step = 0; step < steering_steps; ++step) {
      tv_direction(x, size, across, down, direction);
      do {
        trial = x + std::pow(decay, static_cast<double>(outcome.trials++)) * direction;
      } while (total_variation(trial, size) > limit);
      x.swap(trial);
    }
    parts_->apply_blocks(x);
  }
  outcome.total_variation = total_variation(x, size);
  return outcome;
}

double Solver::forward() {
  parts_->projection.noalias() = parts_->matrix * parts_->image;
  return parts_->projection[0];
}

double Solver::back() {
  parts_->image.noalias() = parts_->matrix.transpose() * parts_->data;
  return parts_->image[0];
}

}  // namespace baseline
