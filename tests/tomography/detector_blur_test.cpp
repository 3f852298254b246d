#include "tomography/fit/detector_blur.hpp"

#include <suptomo/corrections.hpp>

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

Vector seen_by_detectors(const ScanGeometry& geometry, const Grid& grid, const Vector& image) {
  Vector result;
  DetectorBlur(geometry, grid).apply(image, result);
  return result;
}

TEST_CASE("the detectors' blur agrees with its matrix", "[tomography]") {
  const MachineGuard guard;
  cap_instruction_set(GENERATE(from_range(instruction_sets())));
  set_threads(3);
  const int side = GENERATE(1, 2, 37, 230);
  const double width = GENERATE(0.5, 2.0, 7.0);
  const double share = std::pow(std::min(width, 2.0), 2) / 24;
  Eigen::MatrixXd along = Eigen::MatrixXd::Identity(side, side) * (1 - 2 * share);
  for (int at = 0; at < side; ++at) {
    along(at, std::max(at - 1, 0)) += share;
    along(at, std::min(at + 1, side - 1)) += share;
  }
  const Vector image = Dice(2).vector(Index{side} * side);
  const Eigen::MatrixXd expected = along * image.cast<double>().reshaped(side, side) * along;
  CHECK(relative_error(seen_by_detectors({even_angles(3), 9, 0.3 * width}, {side, 0.3}, image),
                       expected.reshaped().cast<float>()) < 1e-6);
}

TEST_CASE("the default allows for detectors that are wider than a pixel", "[tomography]") {
  const Grid grid{96, 18.0 / 96};
  const ScanGeometry geometry{even_angles(60), 50, 2 * grid.pixel};
  const Vector truth = digitize(chest_phantom(grid));
  const Vector data = simulate(chest_phantom(grid), geometry, {.photons = 1e6}).sinogram;
  const PixelProjector lines(geometry, grid);
  CHECK(relative_error(lines.forward(seen_by_detectors(geometry, grid, truth)), data) <
        0.8 * relative_error(lines.forward(truth), data));
  const Vector image = reconstruct_line_integrals(geometry, grid, data).image;
  CHECK(relative_error(image, truth) <
        relative_error(image, seen_by_detectors(geometry, grid, truth)));
}

TEST_CASE("the default does not sharpen data that were computed along lines", "[tomography]") {
  const Grid grid{96, 18.0 / 96};
  const ScanGeometry geometry{even_angles(90), 50, 2 * grid.pixel};
  const Vector truth = digitize(chest_phantom(grid));
  const Vector data = PixelProjector(geometry, grid).forward(truth);
  CHECK(relative_error(reconstruct_line_integrals(geometry, grid, data).image, truth) < 0.03);
}

}  // namespace
}  // namespace suptomo
