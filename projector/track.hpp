#pragma once

#include <algorithm>
#include <cmath>
#include <suptomo/geometry.hpp>

#include "core/parallel.hpp"

namespace suptomo {

/// A ray in the grid's own coordinates, where pixel edges lie at 0, 1, …, size.
///
/// A steep ray crosses every row and a flat one every column; call those its *lines*, and the
/// pixels of a line its *cells*. It meets at most two cells of a line.
struct Track {
  bool steep = true;
  /// The position along the cells at which the ray enters line 0.
  double start = 0;
  /// How many cells it moves sideways in one line, from −1 to 1.
  double slope = 0;
  /// The length of the ray within one line.
  double length = 0;

  /// Rounding cannot tell lengths below this fraction of a pixel from none.
  static constexpr double negligible = 1e-9;

  Track(const Line& line, const Grid& grid) : steep(std::abs(line.cos) >= std::abs(line.sin)) {
    const double across = steep ? line.cos : -line.sin;
    const double along = steep ? -line.sin : line.cos;
    slope = std::abs(along) * grid.size < negligible ? 0 : -along / across;
    start = grid.size / 2.0 * (1 - slope) + line.offset / (grid.pixel * across);
    length = grid.pixel / std::abs(across);
  }

  [[nodiscard]] double at(double line) const { return start + slope * line; }

  /// Gives the lines, within [first, last], at which the ray enters and leaves the positions from
  /// `low` to `high`. If it never gets there, the first is above the second.
  [[nodiscard]] std::pair<double, double> stretch(double low, double high, double first,
                                                  double last) const {
    if (slope == 0) {
      return {first, start >= low && start <= high ? last : first - 1};
    }
    const double enter = ((slope > 0 ? low : high) - start) / slope;
    const double leave = ((slope > 0 ? high : low) - start) / slope;
    return {std::clamp(enter, first, last + 1), std::clamp(leave, first - 1, last)};
  }

  /// Calls visit(row, column, weight) for each pixel of the rectangle that the ray passes through.
  template <class Visit>
  void walk(Range rows, Range columns, const Visit& visit) const {
    const Range lines = steep ? rows : columns;
    const Range cells = steep ? columns : rows;
    const auto [enter, leave] =
        stretch(static_cast<double>(cells.begin - 1), static_cast<double>(cells.end + 1),
                static_cast<double>(lines.begin), static_cast<double>(lines.end));
    const auto meet = [&](Index line, Index cell, double share) {
      if (share > negligible && cell >= cells.begin && cell < cells.end) {
        visit(steep ? line : cell, steep ? cell : line, share * length);
      }
    };
    const bool on_edge = slope == 0 && std::abs(start - std::round(start)) < negligible;
    const double far_end = on_edge ? std::round(start) + 0.5 : start + std::max(slope, 0.0);
    const double per_cell = on_edge ? 1 : 1 / std::max(std::abs(slope), negligible * negligible);
    const Index end = std::min(lines.end, static_cast<Index>(std::ceil(leave)));
    for (auto line = static_cast<Index>(enter); line < end; ++line) {
      const double position = far_end + slope * static_cast<double>(line);
      // This is a cheap floor, which works because the position is above −4.
      const Index cell = static_cast<Index>(position + 4) - 4;
      const double share = std::min((position - static_cast<double>(cell)) * per_cell, 1.0);
      meet(line, cell - 1, 1 - share);
      meet(line, cell, share);
    }
  }
};

}  // namespace suptomo
