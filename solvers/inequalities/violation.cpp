// The system l ≤ A x ≤ u and its proximity functions. Row i misses its bounds by
//
//     v_i(x) = max(l_i − ⟨a_i, x⟩, ⟨a_i, x⟩ − u_i, 0).

#include <suptomo/inequalities.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "projector/rows.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

constexpr float unbounded = std::numeric_limits<float>::infinity();

Vector checked_bounds(std::string_view name, Vector bounds, Index rows, float none) {
  if (bounds.size() == 0) {
    return Vector::Constant(rows, none);
  }
  require_size(name, bounds, rows);
  require(!bounds.hasNaN() && (bounds.array() != -none).all(),
          "{} holds NaN or {}: give {} where a row has no such bound", name, -none, none);
  return bounds;
}

class Violation final : public Proximity {
 public:
  Violation(const Inequalities& inequalities, ViolationMeasure measure)
      : inequalities_(inequalities),
        measure_(measure),
        bounded_rows_(std::max<Index>(1, (inequalities.at_least().array() > -unbounded ||
                                          inequalities.at_most().array() < unbounded)
                                             .count())) {}

  double value(const Vector& x) override {
    project(inequalities_.system(), x, products_);
    if (!products_.allFinite()) {
      return NAN;
    }
    misses_ = (inequalities_.at_least() - products_).cwiseMax(products_ - inequalities_.at_most());
    // Single precision cannot tell which of nearly equal misses is the largest, nor whether that is
    // just within a tight ε. So those rows are computed again in double precision.
    constexpr float rounding = 1e-6F;
    const auto doubt = rounding * products_.array().abs();
    const float surely_missed = std::max(0.0F, (misses_.array() - doubt).maxCoeff());
    const float suspect = surely_missed / 2;
    double largest = 0;
    suspects_.clear();
    for (Index row = 0; row < misses_.size(); ++row) {
      if (misses_[row] + doubt[row] >= surely_missed) {
        largest = std::max(largest, exact_miss(row, x));
      }
      if (misses_[row] > suspect && suspects_.size() < most_suspects) {
        suspects_.push_back(row);
      }
    }
    if (measure_ == ViolationMeasure::largest) {
      return largest;
    }
    misses_ = misses_.cwiseMax(0);
    return norm(misses_) / std::sqrt(bounded_rows_);
  }

  /// Measures only some of the rows that were missed most at the last value().
  double lower_bound(const Vector& x) override {
    double largest = 0;
    double squares = 0;
    for (const Index row : suspects_) {
      const double miss = exact_miss(row, x);
      largest = std::max(largest, miss);
      squares += miss * miss;
    }
    // A tenth is taken off the second, which value() sums in single precision.
    return measure_ == ViolationMeasure::largest
               ? largest
               : 0.9 * std::sqrt(squares / static_cast<double>(bounded_rows_));
  }

 private:
  static constexpr std::size_t most_suspects = 32;

  double exact_miss(Index row, const Vector& x) {
    inequalities_.system().row(row, weights_);
    const double product = dot(weights_, x);
    return std::max(
        {inequalities_.at_least()[row] - product, product - inequalities_.at_most()[row], 0.0});
  }

  const Inequalities& inequalities_;
  ViolationMeasure measure_;
  Index bounded_rows_;
  Vector products_;
  Vector misses_;
  std::vector<Index> suspects_;
  std::vector<Weight> weights_;
};

}  // namespace

Inequalities::Inequalities(const LinearOperator& system, Vector at_least, Vector at_most)
    : system_(&system),
      at_least_(checked_bounds("at_least", std::move(at_least), system.rows(), -unbounded)),
      at_most_(checked_bounds("at_most", std::move(at_most), system.rows(), unbounded)) {}

Vector Inequalities::violations(const Vector& x) const {
  const Vector products = system_->forward(x);
  return (at_least_ - products).cwiseMax(products - at_most_).cwiseMax(0);
}

std::unique_ptr<Proximity> make_violation(const Inequalities& inequalities,
                                          ViolationMeasure measure) {
  return std::make_unique<Violation>(inequalities, measure);
}

}  // namespace suptomo
