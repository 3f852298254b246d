#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "projector/kernels/padded_image.hpp"

namespace suptomo {

/// Pixel x of the row lies in sheared column x + shift.
struct ShearedRow {
  std::int16_t shift;
  std::int16_t count;   ///< How many rows it is from the unshifted one.
  std::int32_t offset;  ///< Where sheared column 0 lies, counted from the unshifted row's start.
  /// What the shift leaves over, measured from the middle of the row's phase, in ray spacings.
  float leftover;
};

/// The rows of a band, sorted into phases by what their shift leaves over, and then by the shift.
/// One of the band's outer rows is not shifted, so the same pattern serves every band.
class ShearedRows {
 public:
  static constexpr int most_phases = 4;

  ShearedRows() = default;
  /// The first two arguments say how the ray number grows from pixel to pixel.
  ShearedRows(double per_column, double per_row, int phases, int size);

  [[nodiscard]] Index unshifted_row(const PaddedImage& band) const {
    return upward_ ? band.image_rows().end - 1 : band.image_rows().begin;
  }

  [[nodiscard]] std::span<const ShearedRow> of_phase(int phase, const PaddedImage& band) const {
    std::span rows(rows_.begin() + starts_[phase], rows_.begin() + starts_[phase + 1]);
    while (!rows.empty() && rows.back().count >= band.image_rows().size()) {
      rows = rows.first(rows.size() - 1);
    }
    return rows;
  }

 private:
  bool upward_ = false;
  std::array<Index, most_phases + 1> starts_{};
  std::vector<ShearedRow> rows_;
};

}  // namespace suptomo
