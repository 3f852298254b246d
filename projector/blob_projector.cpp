#include <cmath>
#include <suptomo/operators.hpp>

#include "core/require.hpp"
#include "projector/bessel.hpp"
#include "projector/track.hpp"

namespace suptomo {
namespace {

constexpr int table_steps = 2'048;

/// 1 − (distance / radius)², the variable in which a blob is smooth.
double depth(const Blob& blob, double distance) {
  return std::max(0.0, 1 - distance * distance / (blob.radius * blob.radius));
}

/// The integral over the plane of w² I₂(α w), with w² = depth.
double blob_volume(const Blob& blob) {
  return 2 * std::numbers::pi * blob.radius * blob.radius * bessel_i(3.0, blob.taper) / blob.taper;
}

/// `profile` at even steps of the squared distance. Bessel functions are too slow to call.
template <class Profile>
std::vector<double> tabulate(const Blob& blob, const Profile& profile) {
  std::vector<double> table(table_steps + 2, 0.0);
  for (int step = 0; step < table_steps; ++step) {
    table[step] = profile(blob.radius * std::sqrt(static_cast<double>(step) / table_steps));
  }
  return table;
}

/// `fraction` is (distance / radius)².
double look_up(const std::vector<double>& table, double fraction) {
  const double position = std::min(fraction, 1.0) * table_steps;
  const auto step = static_cast<int>(position);
  return table[step] + (position - step) * (table[step + 1] - table[step]);
}

/// The whole numbers from 0 to size − 1 that are within `reach` of `middle`.
std::pair<int, int> within_reach(double middle, double reach, int size) {
  const double top = size;
  return {static_cast<int>(std::clamp(middle - reach + 1, 0.0, top)),
          static_cast<int>(std::clamp(middle + reach + 1, 0.0, top))};
}

}  // namespace

void Blob::validate() const {
  require_within("the blob's radius", radius, 1, 8);
  require_within("the blob's taper", taper, 1, 100);
}

double Blob::value(double distance) const {
  const double squared = depth(*this, distance);
  return squared * bessel_i(2.0, taper * std::sqrt(squared)) / blob_volume(*this);
}

double Blob::line_integral(double distance) const {
  // a √(2π/α) w^2.5 I_2.5(α w)
  const double root = std::sqrt(depth(*this, distance));
  return radius * std::sqrt(2 * std::numbers::pi / taper) * std::pow(root, 2.5) *
         bessel_i(2.5, taper * root) / blob_volume(*this);
}

BlobProjector::BlobProjector(ScanGeometry geometry, Grid grid, Blob blob)
    : Projector(std::move(geometry), grid), blob_(blob) {
  blob_.validate();
  integrals_ =
      tabulate(blob_, [&](double distance) { return grid.pixel * blob_.line_integral(distance); });
}

void BlobProjector::row(Index index, std::vector<Weight>& weights) const {
  const int size = grid().size;
  const Track track(line(index), grid());
  if (const auto [enter, leave] = track.stretch(0, size, 0, size); enter > leave) {
    weights.clear();  // ART would divide by the almost nothing that such a ray meets
    return;
  }
  const double reach = blob_.radius * track.length / grid().pixel;  // in cells
  const double per_squared_cell = 1 / (reach * reach);
  const int line_step = track.steep ? size : 1;
  const int cell_step = track.steep ? 1 : size;
  weights.resize(static_cast<std::size_t>(size) * static_cast<std::size_t>(2 * reach + 2));
  std::size_t count = 0;
  for (int crossed = 0; crossed < size; ++crossed) {
    const double middle = track.at(crossed + 0.5) - 0.5;
    const auto [first, end] = within_reach(middle, reach, size);
    for (int cell = first; cell < end; ++cell) {
      const double offset = cell - middle;
      weights[count++] = {crossed * line_step + cell * cell_step,
                          look_up(integrals_, offset * offset * per_squared_cell)};
    }
  }
  weights.resize(count);
}

Vector BlobProjector::render(const Vector& coefficients, const Grid& pixels) const {
  require_size("the coefficients", coefficients, columns());
  pixels.validate();
  const std::vector<double> values =
      tabulate(blob_, [&](double distance) { return blob_.value(distance); });
  const int size = grid().size;
  const auto on_grid = [&](Index pixel) {
    return pixels.x(static_cast<double>(pixel)) / grid().pixel + (size - 1) / 2.0;
  };
  Vector image(pixels.pixels());
  parallel_for(pixels.pixels(), [&](Index pixel) {
    const double y = on_grid(pixel / pixels.size);
    const double x = on_grid(pixel % pixels.size);
    const auto [top, bottom] = within_reach(y, blob_.radius, size);
    const auto [left, right] = within_reach(x, blob_.radius, size);
    double sum = 0;
    for (int down = top; down < bottom; ++down) {
      for (int across = left; across < right; ++across) {
        const double squared = (down - y) * (down - y) + (across - x) * (across - x);
        sum += coefficients[Index{down} * size + across] *
               look_up(values, squared / (blob_.radius * blob_.radius));
      }
    }
    image[pixel] = static_cast<float>(sum);
  });
  return image;
}

}  // namespace suptomo
