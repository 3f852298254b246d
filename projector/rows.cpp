#include "projector/rows.hpp"

#include <numbers>

#include "core/require.hpp"

namespace suptomo {

int independent_stride(const ScanGeometry& geometry, const Grid& grid, double width) {
  double gap = geometry.spacing;
  if (geometry.fan) {
    // Rays of a fan are closest together near the source, and toward the detector's ends.
    const auto [source, detector] = *geometry.fan;
    const double nearest = source - grid.size * grid.pixel / std::numbers::sqrt2;
    const double reach =
        (std::abs(geometry.axis() - geometry.rays / 2.0) + geometry.rays / 2.0) * geometry.spacing;
    gap *= nearest * detector / (detector * detector + reach * reach);
  }
  return static_cast<int>(std::min<double>(std::floor(width / gap) + 1, geometry.rays));
}

void check_call(const LinearOperator& system, std::span<const int> views, const Vector& image,
                const Vector& data) {
  require_size("the image", image, system.columns());
  require_size("the data", data, system.rows());
  for (const int view : views) {
    require_within("a view's number", view, 0, system.views() - 1);
  }
}

}  // namespace suptomo
