#pragma once

// Finding what the user has left to the data: the sense of rotation, the axis, the source's row,
// the views' shifts, and the hardening.

#include <suptomo/prior_knowledge.hpp>

#include "tomography/preprocess/shifted_views.hpp"

namespace suptomo {

struct CalibrationRequest {
  bool finds_sense = false;
  bool finds_center = false;
  bool finds_tilt = false;
  bool finds_center_row = false;
  bool finds_shifts = false;
  /// What a scanner's file may also mean: other angles, another row of the source, and a lean of
  /// the other sign.
  std::vector<Degrees> other_angles{};
  std::optional<double> other_center_row{};
  bool finds_lean_sign = false;
  bool finds_hardening = false;
  /// The coefficients of correct_hardening(), if they are given.
  std::vector<double> hardening{};
  /// Release 1.1 corrected a volume's hardening before it looked for the axis. Its checkpoints hold
  /// what it found in that order.
  bool hardening_first = false;
  /// A known disc or known materials help to find the hardening.
  PriorKnowledge prior{};
};

struct CalibratedScan {
  /// It has the geometry that was found, and corrects the hardening as it reads.
  RowSource source;
  std::vector<double> hardening{};
  /// The shifts that were found, which the source undoes as it reads.
  Shifts shifts{};
  /// What was found, in words, and what is doubtful about it.
  std::vector<std::string> notes{};
  std::vector<Warning> warnings{};
};

/// Finds each thing once for the whole scan, so that its slices match. Give it all the views.
/// Throws InputError if the data do not show a center or a tilt that is asked for.
CalibratedScan calibrate(RowSource source, const CalibrationRequest& request);

}  // namespace suptomo
