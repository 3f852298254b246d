#pragma once

#include "solvers/inequalities/row_visits.hpp"
#include "solvers/programs/program.hpp"

namespace suptomo {

/// The soft and the priced rows of a ConvexProgram, as a criterion. In the gradient, rows that are
/// far inside their bounds rest, so it is for points that follow one another in small steps.
class Penalties final : public Criterion {
 public:
  /// The rows must outlive this. Each has σ = 0, or no finite price.
  Penalties(const Inequalities& rows, Vector softness, Vector prices)
      : rows_(rows),
        softness_(std::move(softness)),
        prices_(std::move(prices)),
        visits_(rows, {.basic = {.order = ViewOrder::sequential}, .longest_rest = 64}) {}

  [[nodiscard]] double value(const Vector& x) const override {
    const Eigen::ArrayXd misses = rows_.violations(x).cast<double>();
    return (softness_.array() > 0)
        .select(misses.square() / (2 * softness_.array().cast<double>()),
                misses * prices_.array().cast<double>())
        .sum();
  }

  void gradient(const Vector& x, Vector& result) const override {
    result.setZero(x.size());
    visits_.choose_due(x);
    visits_.for_violated(visits_.due(0, 1), x, [&](int place, const RowVisits::Finding& found) {
      const Index row = visits_.row_at(place);
      const float pull = softness_[row] > 0 ? found.shortfall / softness_[row]
                                            : std::copysign(prices_[row], found.shortfall);
      visits_.add(place, -pull, result);
    });
  }

  void add_to(ConvexProgram& program) const { program.add(rows_, softness_, prices_); }

 private:
  const Inequalities& rows_;
  Vector softness_;
  Vector prices_;
  mutable RowVisits visits_;
};

}  // namespace suptomo
