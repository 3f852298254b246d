#include "projector/bessel.hpp"
#include "projector/rows.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

#ifdef __cpp_lib_math_special_functions
TEST_CASE("the Bessel functions are those of the standard library", "[projector]") {
  const double order = GENERATE(2.0, 2.5, 3.0);
  const double x = GENERATE(0.0, 1e-3, 1.0, 10.4, 37.0, 100.0);
  CHECK(bessel_i(order, x) == Approx(std::cyl_bessel_i(order, x)).epsilon(1e-13));
}
#endif

TEST_CASE("a blob's line integral is the numerical integral of its values", "[projector]") {
  const Blob blob = GENERATE(Blob{}, Blob{2.7, 6});
  constexpr double step = 0.002;
  double volume = 0;
  for (int at = -30; at <= 30; ++at) {
    const double distance = 0.1 * at;
    double sum = 0;
    for (int along = -1500; along <= 1500; ++along) {
      sum += step * blob.value(std::hypot(distance, step * along));
    }
    CHECK(blob.line_integral(distance) == Approx(sum).margin(1e-7));
    volume += 0.1 * sum;
  }
  CHECK(volume == Approx(1).epsilon(1e-5));
}

TEST_CASE("the blob projector's weights are those integrals", "[projector]") {
  const Grid grid{9, 0.4};
  const BlobProjector projector({.angles = {{0}, {33}, {90}, {118}}, .rays = 17, .spacing = 0.31},
                                grid);
  const Eigen::MatrixXd weights = to_sparse(projector);
  const Eigen::MatrixXd expected =
      Eigen::MatrixXd::NullaryExpr(weights.rows(), weights.cols(), [&](Index ray, Index blob) {
        const Line line = projector.line(ray);
        if (std::abs(line.offset) > 1.8 * (std::abs(line.cos) + std::abs(line.sin))) {
          return 0.0;
        }
        const auto [row, column] = std::div(static_cast<int>(blob), 9);
        return grid.pixel *
               Blob{}.line_integral(
                   (line.cos * grid.x(column) + line.sin * grid.y(row) - line.offset) / grid.pixel);
      });
  CHECK((weights - expected).cwiseAbs().maxCoeff() < 1e-6);
}

TEST_CASE("the blob kernels agree with the rows, on every instruction set", "[projector]") {
  const MachineGuard guard;
  const Blob blob = GENERATE(Blob{}, Blob{1, 1}, Blob{8, 100});
  ScanGeometry geometry{.angles = {{0}, {12}, {45}, {90}, {127}, {200}, {-44}},
                        .rays = 61,
                        .spacing = 0.4,
                        .center = 27.3};
  geometry.fan = GENERATE(std::optional<FanBeam>(), FanBeam{30, 33});
  const BlobProjector projector(geometry, {37, 0.5}, blob);
  const Eigen::MatrixXf matrix = Eigen::MatrixXd(to_sparse(projector)).cast<float>();
  const Vector x = Dice(4).vector(projector.columns(), -0.5, 1);
  const Vector data = matrix * x;
  const Vector norms = matrix.rowwise().squaredNorm();
  const Vector gains = Vector::Constant(projector.rows(), 1 / norms.maxCoeff());

  const int stride = independent_stride(geometry, projector.grid(), 2.001 * blob.radius * 0.5);
  Vector expected = Vector::Zero(projector.columns());
  for (Index view = 0; view < geometry.views(); ++view) {
    for (int first = 0; first < stride; ++first) {
      for (Index row = 61 * view + first; row < 61 * (view + 1); row += stride) {
        expected +=
            gains[row] * (data[row] - matrix.row(row).dot(expected)) * matrix.row(row).transpose();
      }
    }
  }
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    CAPTURE(name, blob.radius);
    // The rows interpolate in a table, which is least exact for the narrowest blob.
    CHECK(relative_error(projector.forward(x), data) < 1e-4);
    CHECK(relative_error(projector.squared_row_norms(), norms) < 2e-4);
    Vector found = Vector::Zero(projector.columns());
    projector.sweep({projector.all_views(), data, gains, 1, true}, found);
    CHECK(relative_error(found, expected) < 1e-4);
  }
}

TEST_CASE("blob ART gives the same bits on any number of threads", "[projector]") {
  const MachineGuard guard;
  ScanGeometry geometry{.angles = even_angles(7), .rays = 450, .spacing = 0.5};
  geometry.fan = GENERATE(std::optional<FanBeam>(), FanBeam{600, 600});
  const BlobProjector projector(geometry, {160, 1});
  Art art(projector, projector.forward(Dice(8).vector(projector.columns(), 0, 1)));
  const auto swept = [&](int count) {
    set_threads(count);
    Vector x = art.start();
    art.apply(x);
    return x;
  };
  CHECK(swept(1) == swept(3));
}

TEST_CASE("equal blobs add up to a flat image, and blob ART finds a disc", "[projector]") {
  const Grid grid{31, 0.5};
  const ScanGeometry geometry{.angles = even_angles(40), .rays = 90, .spacing = 0.25};
  const BlobProjector projector(geometry, grid);
  CHECK((projector.render(Vector::Ones(grid.pixels()), {20, 0.37}).array() - 1).abs().maxCoeff() <
        1e-3);

  const Phantom disc{.objects = {{.x = 2, .y = 1, .u = 4, .v = 4, .density = 0.2}}, .grid = grid};
  const MethodOptions options{.epsilon = 0,
                              .max_iterations = 5,
                              .basic = {.relaxation = 0.1},
                              .criterion = CriterionKind::none};
  const Vector coefficients =
      reconstruct(projector, simulate(disc, geometry, {.photons = 0}).sinogram, options).image;
  CHECK(relative_error(projector.render(coefficients, grid), digitize(disc)) < 0.1);
}

}  // namespace
}  // namespace suptomo
