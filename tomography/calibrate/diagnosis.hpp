#pragma once

// The reasons to doubt an image: those that show in the data beforehand, and those that show in the
// result.

#include <suptomo/corrections.hpp>

#include "projector/patch.hpp"
#include "tomography/preprocess/weighted_stack.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {

struct DiagnosisRequest {
  bool may_be_negative = false;
  /// A cause that leaves no useful image throws InputError.
  bool may_refuse = false;
  /// Trial fits of a volume are only made where they take a small part of the reading's time.
  bool is_quick = false;
};

/// Looks for axes in another order and for faulty views; for a wrong sign, flat field, span of
/// angles, sense of rotation, center or tilt; and for a wrong orbit. `cuts` are the object_cuts().
std::vector<Warning> diagnose(const RowSource& source, const std::vector<PlaneCut>& cuts,
                              const DiagnosisRequest& request);

/// Gives a warning if a truncated object's image reaches far beyond what the detector sees.
std::optional<Warning> check_field(const RowSource& source, const std::vector<PlaneCut>& cuts,
                                   const Patch& patch);

/// Gives a warning if the views leave some directions out. A direct method misses even a few.
std::optional<Warning> check_coverage(const ScanGeometry& geometry, bool is_direct = false);

/// Gives a warning if the object reaches beyond the grid, or beyond the detector with no correction
/// for that.
std::optional<Warning> check_truncation(const RowSource& source, const Grid& grid,
                                        bool is_corrected);

/// Gives a warning if a fit predicts rays that it has not seen far worse than noise explains.
/// `error` is a multiple of the stack's noise.
std::optional<Warning> check_prediction(const WeightedStack& stack, double error);

/// Gives a warning if a packed image is blank, although the stack is not.
std::optional<Warning> check_blank(const WeightedStack& stack, const VolumeGrid& grid,
                                   const Vector& image);
/// Does the same for any operator. Only a scan's can be judged.
std::optional<Warning> check_blank(const LinearOperator& system, const Vector& image,
                                   const Vector& data);

}  // namespace suptomo
