#pragma once

// The way of every scan. A slice, a stack of slices, a joined stack and a cone beam take the same
// stages in the same order, and differ only in their parts:
//
//     RowSource ─► calibrate ─► examine ─► read_part ─► choose_procedure ─► image
//     line          center,      diagnose,   weights,     fit, solve
//     integrals     hardening    survey      upright      or FDK
//
// The first two look at a few rows only, so the whole scan need not fit in memory. The last two are
// taken once for each *part*: a slice of a stack, a slab, or the whole.

#include "tomography/calibrate/calibration.hpp"
#include "tomography/calibrate/survey.hpp"
#include "tomography/preprocess/weighted_stack.hpp"
#include "tomography/prior/disc.hpp"
#include "tomography/procedure.hpp"
#include "tomography/scan_method.hpp"

namespace suptomo {

/// A calibrated scan, with all that its parts have in common.
struct ExaminedScan {
  RowSource source;
  /// Without a cone, it has one slice for each row.
  VolumeGrid grid;
  ScanMethod method;
  /// The projector of the source's plane. Its copies share what it has computed.
  PixelProjector projector;
  Survey survey{};
  std::vector<Warning> warnings{};
  /// Is like `projector`, for a grid with the survey's margin.
  PixelProjector wide_projector = projector;
  /// The disc that holds the object, if it is known to lie within one.
  std::optional<Disc> disc{};
  /// The PlaneCut::signal of the strongest cut.
  double signal = 0;
  /// Whether the diagnosis has named a reason why no image fits.
  bool has_named_cause = false;
};

/// Diagnoses and surveys a scan. Only a method that corrects is refused for data that do not fit;
/// any other is warned. Throws InputError.
ExaminedScan examine(RowSource source, const VolumeGrid& grid, ScanMethod method);

/// Some rows of a scan in memory, and the slices that are to be made of them.
struct ScanPart {
  WeightedStack stack;
  VolumeGrid grid;
  FitRegion region;
  std::vector<Warning> warnings{};
  /// It is packed as the stack is.
  EmissionModel emission{};
};

/// Reads a part. That of a cone beam has all rows.
ScanPart read_part(const ExaminedScan& scan, Range rows,
                   const OnProgress& on_progress = ignore_progress);

/// Gives the plan that a part shares with others.
using SharedPlan = std::function<FitPlan(const OnProgress&)>;
/// Makes that plan for a stack of separate slices, from its quarter_rows().
FitPlan plan_for_stack(const ExaminedScan& scan, const OnProgress& on_progress);

/// Chooses the method for a part. Its pixels are packed. The scan and the part must outlive it.
std::unique_ptr<Procedure> choose_procedure(const ExaminedScan& scan, const ScanPart& part,
                                            SharedPlan shared_plan = {});

/// Takes a scan all the way, as one part. The image is in the order of files.
InformedResult reconstruct_scan(RowSource source, const CalibrationRequest& calibration,
                                const VolumeGrid& grid, const ScanMethod& method,
                                const Monitor& monitor);

}  // namespace suptomo
