// Superiorizes an algorithm of one's own for total variation: steepest descent on Res².

#include <iostream>
#include <suptomo/algorithms.hpp>
#include <suptomo/criteria.hpp>
#include <suptomo/phantom.hpp>

using suptomo::Vector;

class SteepestDescent final : public suptomo::Algorithm {
 public:
  SteepestDescent(const suptomo::LinearOperator& system, Vector data)
      : system_(system), data_(std::move(data)) {}

  [[nodiscard]] Vector start() const override { return Vector::Zero(system_.columns()); }
  void apply(Vector& x) override {
    const Vector descent = system_.back(data_ - system_.forward(x));
    x += descent.squaredNorm() / system_.forward(descent).squaredNorm() * descent;
  }

 private:
  const suptomo::LinearOperator& system_;
  Vector data_;
};

int main() {
  using namespace suptomo;
  const Grid grid{121, 0.15};
  const Scan scan = simulate(head_phantom({.grid = grid}),
                             {.angles = even_angles(20), .rays = 121, .spacing = 0.15});
  const PixelProjector projector(scan.geometry, grid);

  SteepestDescent algorithm(projector, scan.sinogram);
  const TotalVariation criterion(grid);
  Residual proximity(projector, scan.sinogram);
  const auto [image, summary] = superiorize(
      algorithm, criterion, proximity, {.steering_steps = 5, .epsilon = 0.8, .step_decay = 0.995});
  std::cout << to_string(summary.status) << " with TV " << criterion.value(image) << '\n';
  return summary.succeeded() ? 0 : 1;
}
