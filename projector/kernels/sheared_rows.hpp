#pragma once

#include <span>

#include "projector/kernels/kernels.hpp"

namespace suptomo {

/// Pixel x of the row lies in sheared column x + shift.
struct ShearedRow {
  std::int32_t shift;
  std::int32_t offset;  ///< Where sheared column 0 lies, counted from the band's first pixel.
  /// What the shift leaves over, measured from the middle of the row's phase, in ray spacings.
  float leftover;
};

/// The rows of a band, sorted into phases by what their shift leaves over, and then by the shift.
class ShearedRows {
 public:
  ShearedRows(const ViewPlan& plan, const PaddedImage& band)
      : per_column_(plan.lateral.per_column), phases_(plan.shear.phases) {
    const Index first = band.rows().begin;
    const Index count = band.image_rows().size();
    const double slope = plan.lateral.per_row / per_column_;
    Index row = slope < 0 ? count - 1 : 0;
    origin_ = plan.lateral.at(static_cast<double>(first + row), 0);
    const Fixed step = to_fixed(std::abs(slope));
    const auto per_leftover = static_cast<float>(per_column_ / (fixed_one * phases_));
    for (Fixed shift = 0; row >= 0 && row < count; shift += step) {
      const Fixed in_phases = static_cast<std::uint32_t>(shift) * Fixed{phases_};
      const Index phase = in_phases >> 32;
      rows_[phase][counts_[phase]++] = {
          static_cast<std::int32_t>(shift >> 32),
          static_cast<std::int32_t>(row * band.stride() - (shift >> 32)),
          static_cast<float>(static_cast<std::int32_t>(in_phases + (Fixed{1} << 31))) *
              per_leftover};
      row += slope < 0 ? -1 : 1;
    }
  }

  [[nodiscard]] std::span<const ShearedRow> of_phase(int phase) const {
    return {rows_[phase].data(), counts_[phase]};
  }

  /// The ray number of a sheared column, in the middle of a phase.
  [[nodiscard]] double position(Index column, int phase) const {
    return origin_ + per_column_ * (static_cast<double>(column) + (phase + 0.5) / phases_);
  }

 private:
  double origin_;
  double per_column_;
  int phases_;
  std::array<std::size_t, Shear::most_phases> counts_{};
  std::array<std::array<ShearedRow, band_rows>, Shear::most_phases> rows_;
};

}  // namespace suptomo
