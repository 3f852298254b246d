#include "tomography/analytic/direct_input.hpp"

#include <unsupported/Eigen/FFT>

#include "tests/support/cone_scans.hpp"
#include "tests/support/flawed_scans.hpp"
#include "tomography/calibrate/mean_view.hpp"
#include "tomography/preprocess/phase.hpp"

namespace suptomo {
namespace {

TEST_CASE("the filters remove most of the rings and zingers, and little else", "[tomography]") {
  const ChestScan scan{.rays = 160, .views = 240, .photons = 1e6};
  const ScanGeometry geometry{even_angles(scan.views), scan.rays, scan.width / scan.rays};
  const Vector sinogram =
      simulate(chest_phantom(scan.grid()), geometry, {.photons = scan.photons}).sinogram;
  const Vector expected = filtered_back_projection(geometry, scan.grid(), sinogram);
  const auto error = [&](Vector data, Corrections filters) {
    filter_sinogram(geometry, filters, data);
    return relative_error(filtered_back_projection(geometry, scan.grid(), data), expected);
  };
  Dice dice(4);
  const Vector ringed = sinogram + dice.vector(scan.rays, -0.03, 0.03).replicate(scan.views, 1);
  Vector hit = sinogram;
  for (int count = 0; count < 150; ++count) {
    hit[dice.below(static_cast<int>(hit.size()))] -= static_cast<float>(dice.between(1, 3));
  }
  CHECK(error(ringed, {.rings = true}) < 0.5 * error(ringed, {}));
  CHECK(error(hit, {.outliers = true}) < 0.3 * error(hit, {}));
  CHECK(error(sinogram, {.rings = true, .outliers = true}) < 0.02);
}

/// Transforms a table along both of its axes.
Eigen::MatrixXcd transformed(Eigen::MatrixXcd table, bool is_inverse) {
  Eigen::FFT<double> fft;
  for (int axis = 0; axis < 2; ++axis, table.transposeInPlace()) {
    for (auto line : table.colwise()) {
      Eigen::VectorXcd result;
      is_inverse ? fft.inv(result, Eigen::VectorXcd(line))
                 : fft.fwd(result, Eigen::VectorXcd(line));
      line = result;
    }
  }
  return table;
}

TEST_CASE("Paganin's filter undoes Fresnel's propagation", "[tomography]") {
  constexpr int rays = 120;
  constexpr int rows = 96;
  const double magnification = GENERATE(1.0, 2.5);
  const Propagation setup{.delta_over_beta = 300,
                          .kiloelectronvolts = 20,
                          .metres = 0.05,
                          .pixel_metres = 2e-6 * magnification};
  // A ball with a soft rim, in which the phase is −δ / β times half the attenuation.
  const Eigen::ArrayXXd attenuation =
      Eigen::ArrayXXd::NullaryExpr(rays, rows, [](Index ray, Index row) {
        return 0.02 *
               std::pow(std::max(1 - std::pow(std::hypot(ray - 55, row - 50) / 14, 2), 0.0), 2);
      });
  Eigen::MatrixXcd wave =
      transformed((attenuation * std::complex(-0.5, -0.5 * setup.delta_over_beta)).exp(), false);
  // In a cone beam, the pattern is that of a parallel beam over a shorter distance, magnified.
  const double wavelength = 6.199e-11;
  for (int row = 0; row < rows; ++row) {
    for (int ray = 0; ray < rays; ++ray) {
      const double frequency =
          std::hypot(std::remainder(ray, rays) / rays, std::remainder(row, rows) / rows) / 2e-6;
      wave(ray, row) *= std::polar(1.0, -std::numbers::pi * wavelength * setup.metres /
                                            magnification * frequency * frequency);
    }
  }
  const Vector seen = (-transformed(wave, true).array().abs2().log()).cast<float>().reshaped();
  const Vector expected = attenuation.cast<float>().reshaped();
  const StackGeometry geometry{{even_angles(1), rays, 1, {}, FanBeam{1000, 1000 * magnification}},
                               rows};
  REQUIRE(relative_error(seen, expected) > 0.3);
  CHECK(relative_error(PaganinFilter(setup, geometry).retrieve(seen), expected) < 0.01);
}

TEST_CASE("the mean view confirms the right axis, and no wrong one", "[tomography]") {
  StackGeometry real = whole_cone(64, 40);
  real.plane.center = 30.2;
  real.tilt = {1.5};
  const Vector stack = head_stack(real, 1e4);
  const auto confirms = [&](double center, double tilt) {
    RowSource source{
        .geometry = real, .read = {}, .read_view = [&](int view, Range /*all*/) {
          return Measurements{stack.segment(view * real.view_size(), real.view_size())};
        }};
    source.geometry.plane.center = center;
    source.geometry.tilt = {tilt};
    return mean_view_confirms_axis(source);
  };
  CHECK(confirms(30.2, 1.5));
  for (const auto& [center, tilt] :
       {std::pair(31.2, 1.5), {22.0, 1.5}, {30.2, 0.0}, {30.2, 3.0}, {30.2, -12.0}}) {
    CAPTURE(center, tilt);
    CHECK(!confirms(center, tilt));
  }
}

}  // namespace
}  // namespace suptomo
