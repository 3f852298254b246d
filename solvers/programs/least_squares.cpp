#include "solvers/programs/least_squares.hpp"

#include "solvers/programs/multiplier_method.hpp"
#include "solvers/steering/no_steering.hpp"
#include "solvers/steering/stall.hpp"

namespace suptomo {
namespace {

class LeastSquares final : public Algorithm {
 public:
  LeastSquares(const LinearOperator& system, const Vector& data, const AlgorithmOptions& box,
               const Vector& start)
      : program_(Eigen::VectorXd::Zero(system.columns()), box),
        start_((start.size() > 0 ? start : Vector::Zero(system.columns()))
                   .cwiseMax(static_cast<float>(box.lower))
                   .cwiseMin(static_cast<float>(box.upper))) {
    program_.add({system, data, data}, Vector::Ones(data.size()));
  }

  [[nodiscard]] Vector start() const override { return start_; }
  void apply(Vector& x) override {
    if (!method_ || x != last_) {
      method_.emplace(program_, x);
    }
    method_->apply(x);
    last_ = x;
  }

  /// Says whether the residual is at right angles to every column that may move.
  [[nodiscard]] bool is_least(double residual) const {
    return method_ && method_->slope() <= 1e-5 * residual;
  }

 private:
  ConvexProgram program_;
  Vector start_;
  std::optional<MultiplierMethod> method_;
  Vector last_;
};

}  // namespace

std::unique_ptr<Algorithm> least_squares_algorithm(const LinearOperator& system, const Vector& data,
                                                   const AlgorithmOptions& box,
                                                   const Vector& start) {
  return std::make_unique<LeastSquares>(system, data, box, start);
}

LeastResidual find_least_residual(const LinearOperator& system, const Vector& data,
                                  const AlgorithmOptions& box, const Vector& start, double enough,
                                  const std::function<void(int)>& show) {
  LeastSquares algorithm(system, data, box, start);
  NoSteering steering;
  Residual residual(system, data);
  // The residual can rest for long before it falls again, but a large system cannot wait for that.
  StallWatch stall(std::clamp(2e6 / static_cast<double>(system.rows()), 100.0, 2000.0));
  LeastResidual found;
  found.at_start = found.reached = residual.value(algorithm.start());
  const auto goes_on = [&](const Iteration& iteration) {
    show(iteration.number);
    if (!iteration.proximity) {
      return true;
    }
    found.reached = std::min(found.reached, *iteration.proximity);
    found.is_least = found.reached <= enough || algorithm.is_least(found.reached);
    return !found.is_least && !stall.stalled(iteration.number, found.reached);
  };
  superiorize(algorithm, steering, residual, {enough}, {goes_on});
  return found;
}

}  // namespace suptomo
