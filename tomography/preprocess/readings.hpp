#pragma once

// Counts that no beam has caused: those of stuck pixels, and those that are cut off. A table here
// has a row of the detector in several views, as it was stored.

#include <optional>

#include "core/table.hpp"

namespace suptomo {

using PixelMask = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline constexpr Index fewest_views_for_stuck = 8;

/// Marks, in one row, the pixels that read the same in all views, while those on both sides vary
/// and never read that. Air without noise is as steady, but in wide runs.
PixelMask stuck_among(const Table& counts);

/// Gives the greatest count, if many are exactly that although the others are noisy.
std::optional<double> saturation_level(const Table& counts);

/// Sets the line integrals of the counts from `ceiling` on to exactly 0, which marks them.
void take_for_air(const Table& counts, double ceiling, Vector& line_integrals);

}  // namespace suptomo
