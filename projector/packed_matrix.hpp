#pragma once

#include <functional>

#include "projector/kernels/sparse_rows.hpp"
#include "projector/row_actions.hpp"

namespace suptomo {

/// A sparse matrix in single precision, laid out for the vector kernels. Where nonzeros come in
/// runs, as those of neighboring beamlets do, they are kept in groups of consecutive columns.
class PackedMatrix final : public LinearOperator, private LinearOperator::RowActions {
 public:
  /// Gives the nonzeros of a row, in any order.
  using RowSource = std::function<void(Index row, std::vector<Weight>& weights)>;

  PackedMatrix(Index rows, Index columns, int views, const RowSource& source);

  [[nodiscard]] Index rows() const override { return std::ssize(starts_) - 1; }
  [[nodiscard]] Index columns() const override { return columns_; }
  [[nodiscard]] int views() const override { return views_; }
  void row(Index index, std::vector<Weight>& weights) const override;

  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  void sweep(const Sweep& update, Vector& image) const override;
  [[nodiscard]] Vector squared_row_norms() const override;
  [[nodiscard]] std::shared_ptr<const LinearOperator::RowActions> row_actions() const override;

 private:
  [[nodiscard]] float dot(Index row, const float* x) const override;
  void add(Index row, float factor, float* x) const override;
  void prefetch(Index soon, Index later) const override;

  [[nodiscard]] SparseRow packed(Index row) const;
  /// Gives the number of stored weights in these views, with the zeros that fill up groups.
  [[nodiscard]] Index stored_in(std::span<const int> chosen) const;
  void append(const std::vector<Weight>& sorted);

  Index columns_;
  int views_;
  int group_ = 1;
  SparseRowKernels kernels_{};
  /// Row i has the groups from starts_[i] up to starts_[i + 1].
  std::vector<Index> starts_ = {0};
  std::vector<std::int32_t> first_columns_;
  std::vector<float> weights_;
};

}  // namespace suptomo
