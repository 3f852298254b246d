#include "solvers/programs/working_columns.hpp"

#include <numeric>

namespace suptomo {
namespace {

/// So many columns work for each that is free. A copy is worth its time and its memory only if it
/// is narrower than the last by the same factor.
constexpr double reserve_factor = 1.5;
/// A smaller program is fast anyway.
constexpr Index fewest_columns = 500;

}  // namespace

WorkingColumns::WorkingColumns(const ConvexProgram& program)
    : program_(program), columns_(program.cost.size()), mask_(Vector::Ones(program.cost.size())) {}

void WorkingColumns::choose(const Eigen::ArrayXd& pressures) {
  const Index all = pressures.size();
  const auto wanted =
      1 + static_cast<Index>(reserve_factor * (pressures <= 0).cast<double>().sum());
  const auto is_far_below = [&](Index count) {
    return reserve_factor * static_cast<double>(wanted) < static_cast<double>(count);
  };
  const bool lacks_one = (pressures <= 0 && mask_.array() == 0).any();
  if (all < fewest_columns || !(lacks_one || is_far_below(std::ssize(columns_)))) {
    return;
  }
  narrow_.reset();
  matrix_.reset();
  columns_.resize(all);
  std::iota(columns_.begin(), columns_.end(), 0);
  if (is_far_below(all)) {
    std::ranges::stable_sort(columns_, {}, [&](Index column) { return pressures[column]; });
    columns_.resize(wanted);
    std::ranges::sort(columns_);
    copy_columns();
  }
  mask_.setZero();
  mask_(std::span(std::as_const(columns_))).setOnes();
}

void WorkingColumns::copy_columns() {
  std::vector<int> places(mask_.size(), -1);
  for (int place = 0; const Index column : columns_) {
    places[column] = place++;
  }
  const Index count = std::ssize(columns_);
  matrix_.emplace(program_.rows(), count, 1, [&](Index row, std::vector<Weight>& weights) {
    weights.clear();
    if (program_.is_bounded(row)) {
      program_.row(row, weights);
    }
    std::size_t kept = 0;
    for (const auto [column, value] : weights) {
      weights[kept] = {places[column], value};
      kept += places[column] >= 0 ? 1 : 0;
    }
    weights.resize(kept);
  });
  narrow_.emplace(Eigen::VectorXd::Zero(count), AlgorithmOptions{});
  narrow_->add({*matrix_, Vector::Zero(program_.rows()), {}});
}

Eigen::ArrayXd WorkingColumns::products(std::span<const Index> rows,
                                        const Eigen::VectorXd& way) const {
  return narrow_ ? narrow_->products(rows, way(std::span(columns_))) : program_.products(rows, way);
}

void WorkingColumns::subtract_combination(const Eigen::VectorXd& from, std::span<const Index> rows,
                                          const Eigen::ArrayXd& y, Eigen::VectorXd& result) const {
  if (narrow_) {
    result(std::span(columns_)) = from(std::span(columns_)) - narrow_->combination(rows, y);
  } else {
    result = from - program_.combination(rows, y);
  }
}

}  // namespace suptomo
