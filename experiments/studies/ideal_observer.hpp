#pragma once

#include "experiments/workspace.hpp"

namespace suptomo {

/// How well the small tumors' sides can be told from the data themselves.
struct IdealScore {
  /// The fraction of the pairs that were decided rightly, and what that is on average over the
  /// noise.
  double hit_ratio = 0;
  double expected_hit_ratio = 0;
};

/// Decides each pair by the likelihood ratio of its two sides, with all else of the head known. If
/// the texture is not known, its statistics are.
IdealScore ideal_observer(const Setup& setup, const Scan& scan, bool knows_texture);

}  // namespace suptomo
