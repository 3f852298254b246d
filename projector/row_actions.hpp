#pragma once

#include <suptomo/operators.hpp>

namespace suptomo {

/// What a method that takes one row at a time does with an operator. Nothing is checked: the row
/// must exist, and x must have a value for each column. Several threads may call these at once.
class LinearOperator::RowActions {
 public:
  virtual ~RowActions() = default;

  /// Computes ⟨a_row, x⟩.
  [[nodiscard]] virtual float dot(Index row, const float* x) const = 0;
  /// Adds factor × a_row to x.
  virtual void add(Index row, float factor, float* x) const = 0;
  /// Says that one row is needed soon, and another somewhat later. The later one's address can then
  /// be fetched from memory, in time for a call that fetches its weights.
  virtual void prefetch(Index /*soon*/, Index /*later*/) const {}
};

using RowActions = LinearOperator::RowActions;

}  // namespace suptomo
