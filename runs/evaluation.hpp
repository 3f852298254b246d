#pragma once

#include "runs/input/scan_input.hpp"

namespace suptomo {

/// An image or a volume in the order of files, and what it is to be judged by.
struct Evaluation {
  /// Its slices, rows and columns.
  std::array<int, 3> lengths{};
  Vector image{};
  /// It may be empty.
  Vector truth{};
  /// The seed of a simulated head, whose small tumors are looked for.
  std::optional<std::uint64_t> tumors{};
};

/// Throws InputError for a scan of several separate slices.
void require_one_image(const ScanInput& scan);

/// Gives "tv", what measures.hpp can say, and with a scan the "residual". The scan may be null.
Json evaluate(const Evaluation& evaluation, const ScanInput* scan);

}  // namespace suptomo
