#pragma once

#include <mutex>
#include <suptomo/operators.hpp>

#include "python/binding/arrays.hpp"

namespace suptomo {

/// An operator that is known only by two Python functions, for its products with A and with Aᵀ. A
/// method that needs single rows gets them from a stored copy, which takes one product for each.
/// It is made and destroyed with the GIL, and is used without.
class ProductOperator final : public LinearOperator {
 public:
  ProductOperator(Index rows, Index columns, int views, nb::object forward, nb::object back);

  [[nodiscard]] Index rows() const override { return rows_; }
  [[nodiscard]] Index columns() const override { return columns_; }
  [[nodiscard]] int views() const override { return views_; }
  void forward_views(std::span<const int> chosen, const Vector& image, Vector& data) const override;
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override;
  [[nodiscard]] bool has_cheap_rows() const override { return false; }
  /// This is judged from the projections of a few scattered pixels.
  [[nodiscard]] bool has_only_nonnegative_weights() const override;

  void row(Index index, std::vector<Weight>& weights) const override {
    stored().row(index, weights);
  }
  void sweep(const Sweep& update, Vector& image) const override { stored().sweep(update, image); }
  [[nodiscard]] Vector squared_row_norms() const override { return stored().squared_row_norms(); }
  [[nodiscard]] std::shared_ptr<const RowActions> row_actions() const override {
    return stored().row_actions();
  }

 private:
  [[nodiscard]] const MatrixOperator& stored() const;

  Index rows_;
  Index columns_;
  int views_;
  nb::object forward_;
  nb::object back_;
  mutable std::mutex storing_;
  mutable std::unique_ptr<MatrixOperator> stored_;
};

}  // namespace suptomo
