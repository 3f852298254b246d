#include "projector/kernels/sheared_rows.hpp"

#include <cmath>

namespace suptomo {

ShearedRows::ShearedRows(double per_column, double per_row, int phases, int size)
    : upward_(per_row / per_column < 0) {
  const Index stride = PaddedImage::stride_for(size) * (upward_ ? -1 : 1);
  const int tallest = std::min(size, band_rows);
  rows_.reserve(tallest);
  for (int phase = 0; phase < phases; ++phase) {
    for (int count = 0; count < tallest; ++count) {
      const double exact = count * std::abs(per_row / per_column);
      const auto shift = static_cast<int>(exact);
      const double in_phases = (exact - shift) * phases;
      if (std::min(static_cast<int>(in_phases), phases - 1) == phase) {
        rows_.push_back(
            {.shift = static_cast<std::int16_t>(shift),
             .count = static_cast<std::int16_t>(count),
             .offset = static_cast<std::int32_t>(count * stride - shift),
             .leftover = static_cast<float>((in_phases - phase - 0.5) / phases * per_column)});
      }
    }
    starts_[phase + 1] = std::ssize(rows_);
  }
}

}  // namespace suptomo
