// Superiorizes ART for a criterion of one's own: the squared distance from an earlier image.

#include <iostream>
#include <suptomo/algorithms.hpp>
#include <suptomo/phantom.hpp>

using suptomo::Vector;

class NearPrior final : public suptomo::Criterion {
 public:
  explicit NearPrior(Vector prior) : prior_(std::move(prior)) {}

  [[nodiscard]] double value(const Vector& x) const override { return (x - prior_).squaredNorm(); }
  void gradient(const Vector& x, Vector& result) const override { result = 2 * (x - prior_); }
  [[nodiscard]] bool convex() const override { return true; }

 private:
  Vector prior_;
};

int main() {
  using namespace suptomo;
  const Grid grid{121, 0.15};
  const Scan scan = simulate(head_phantom({.grid = grid}),
                             {.angles = even_angles(20), .rays = 121, .spacing = 0.15});
  const PixelProjector projector(scan.geometry, grid);
  const NearPrior criterion(digitize(head_phantom({.grid = grid, .tumors = false})));

  Art art(projector, scan.sinogram);
  const auto [image, summary] =
      superiorize(art, criterion, {.steering_steps = 5, .epsilon = 0.8, .step_decay = 0.99});
  std::cout << to_string(summary.status) << " at a squared distance of " << criterion.value(image)
            << '\n';
  return summary.succeeded() ? 0 : 1;
}
