#include "experiments/studies/seismic_problem.hpp"

#include <numbers>

#include "core/interruption.hpp"

namespace suptomo {
namespace {

/// The wave has this many periods across the square, and the sensitivity falls as a Gaussian of the
/// detour, in periods, times `envelope`. Smaller weights than the last are dropped.
constexpr double wave_periods = 10;
constexpr double envelope = 10;
constexpr double least_weight = 1e-6;

/// Gives the distance of each pixel from a point.
Eigen::ArrayXd distances_from(const Eigen::Vector2d& point, const Grid& grid) {
  return Eigen::ArrayXd::NullaryExpr(grid.pixels(), [&](Index pixel) {
    const Index row = pixel / grid.size;
    return std::hypot(grid.x(static_cast<double>(pixel % grid.size)) - point.x(),
                      grid.y(static_cast<double>(row)) - point.y());
  });
}

/// Gives the sensitivity of each pixel. The weights of a path add up to its length.
Eigen::ArrayXd sensitivity(const Eigen::ArrayXd& via_pixel, double direct, int size) {
  const Eigen::ArrayXd weights =
      ((via_pixel - direct) * wave_periods / size).unaryExpr([](double detour) {
        // Beyond this the Gaussian is lost in rounding.
        return envelope * detour < 6 ? std::cos(2 * std::numbers::pi * detour) *
                                           std::exp(-std::pow(envelope * detour, 2))
                                     : 0;
      });
  return weights * direct / weights.sum();
}

}  // namespace

SparseRows<double> seismic_matrix(int size, int sources, int receivers) {
  const Grid grid{size, 1};
  const double edge = size / 2.0;
  const auto spread = [&](int index, int count) { return size * (index + 0.5) / count - edge; };
  std::vector<std::pair<Eigen::Vector2d, Eigen::ArrayXd>> stations;
  const int on_left = receivers / 2;
  for (int index = 0; index < receivers; ++index) {
    const Eigen::Vector2d place =
        index < on_left ? Eigen::Vector2d(-edge, spread(index, on_left))
                        : Eigen::Vector2d(spread(index - on_left, receivers - on_left), edge);
    stations.emplace_back(place, distances_from(place, grid));
  }
  SparseRows<double> matrix(Index{sources} * receivers, grid.pixels());
  Index row = 0;
  for (int index = 0; index < sources; ++index) {
    const Eigen::Vector2d source(edge, spread(index, sources));
    const Eigen::ArrayXd from_source = distances_from(source, grid);
    for (const auto& [receiver, from_receiver] : stations) {
      check_interruption();
      const Eigen::ArrayXd weights =
          sensitivity(from_source + from_receiver, (source - receiver).norm(), size);
      matrix.startVec(row);
      for (Index pixel = 0; pixel < weights.size(); ++pixel) {
        if (weights[pixel] >= least_weight) {
          matrix.insertBack(row, pixel) = weights[pixel];
        }
      }
      ++row;
    }
  }
  matrix.finalize();
  return matrix;
}

Vector tectonic_plates(int size) {
  const auto part = [&](int divisor) {
    return static_cast<int>(std::lround(static_cast<double>(size) / divisor));
  };
  const int top = part(5) - 1;
  const int fault = 5 * part(13) - 1;
  return Vector::NullaryExpr(Index{size} * size, [&](Index pixel) {
    const auto row = static_cast<int>(pixel / size);
    const auto column = static_cast<int>(pixel % size);
    // From the fault on, the left plate sinks by a row at each even column.
    const int sunk = column < fault ? 0 : column / 2 - (fault - 1) / 2;
    if (column < 12 * part(13) && row >= top + sunk && row <= top + sunk + part(5)) {
      return 1.0F;
    }
    // The right plate has a ramp on top, which rises by a row in two columns.
    const int risen = std::min(column - fault + 1, part(20) + 1) / 2;
    return column >= fault && row >= top - risen && row <= top + part(7) ? 0.75F : 0.0F;
  });
}

}  // namespace suptomo
