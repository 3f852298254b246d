#pragma once

#include "tomography/fit/artifact_model.hpp"
#include "tomography/fit/options.hpp"

namespace suptomo {

/// What the residual showed at the μ of a search that predicted the held-out rays best.
///
/// Their score cannot judge rings: it likes them wherever pixels miss a round wall. So the offsets
/// are judged by their size, at that μ. A larger one leaves the object's edges in the residual, and
/// a smaller one lets the image take up the rings.
struct BestTrial {
  /// See ResidualMeasures. The error is 0 before the first trial, and the misfit at least 1.
  double error = 0;
  double misfit = 1;
  double ring_evidence = 0;
  double drift_evidence = 0;

  void consider(const ResidualMeasures& seen) {
    if (error == 0 || seen.held_out_error < error) {
      *this = {seen.held_out_error, std::max(seen.misfit, 1.0), seen.ring_evidence,
               seen.drift_evidence};
    }
  }

  [[nodiscard]] bool shows_rings() const {
    return ring_evidence > artifact_options.least_ring_evidence;
  }
  [[nodiscard]] bool shows_drift() const {
    return drift_evidence > error * artifact_options.least_drift_evidence;
  }

  void keep_state(const Archive& archive) {
    archive.keep("schedule.least_error", error);
    archive.keep("schedule.misfit", misfit);
    archive.keep("schedule.ring_evidence", ring_evidence);
    archive.keep("schedule.drift_evidence", drift_evidence);
  }
};

}  // namespace suptomo
