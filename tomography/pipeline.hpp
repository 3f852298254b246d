#pragma once

// The way of every scan. A slice, a stack of slices, a joined stack and a cone beam take the same
// stages in the same order, and differ only in their parts:
//
//     RowSource ─► calibrate ─► examine ─► read_part ─► choose_procedure ─► image
//     line          center,      diagnose,   weights,     fit, solve
//     integrals     hardening    survey      upright      or filter
//
// The first two look at a few rows only, so the whole scan need not fit in memory. The last two are
// taken once for each *part*: a slice of a stack, a slab, or the whole.

#include "tomography/analytic/direct_input.hpp"
#include "tomography/analytic/sampled_residual.hpp"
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
  /// The grid on which an iterative method solves. Without a cone, it has one slice for each row.
  VolumeGrid grid;
  ScanMethod method;
  /// The pixels that are wanted of each slice.
  Patch patch;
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

  [[nodiscard]] Range wanted_slices() const {
    return method.cutout.slices.value_or(Range{0, grid.slices});
  }
  /// Says whether the views are read while the method runs, as by FDK.
  [[nodiscard]] bool is_streamed() const { return method.is_direct() && source.geometry.cone; }
};

/// Diagnoses and surveys a scan. Only a method that corrects is refused for data that do not fit;
/// any other is warned. Throws InputError.
ExaminedScan examine(RowSource source, VolumeGrid grid, ScanMethod method);

/// Some slices of a scan's grid, and the rows that they are to be made of.
struct ScanPart {
  Range slices;
  /// It has no values if the views are streamed.
  WeightedStack stack;
  VolumeGrid grid;
  FitRegion region;
  std::vector<Warning> warnings{};
  /// It is packed as the stack is.
  EmissionModel emission{};
  /// It also has what a direct method's filters have found in a slice.
  ViewStream stream{};
};

/// Reads the part for these slices of the grid.
ScanPart read_part(const ExaminedScan& scan, Range slices,
                   const OnProgress& on_progress = ignore_progress);

/// Starts on the residual of a direct method's whole image. A slice's data are those of its part.
SampledResidual direct_residual(const ExaminedScan& scan, const Vector& sinogram = {});

/// Gives the plan that a part shares with others.
using SharedPlan = std::function<FitPlan(const OnProgress&)>;
/// Makes that plan for a stack of separate slices, from its quarter_rows().
FitPlan plan_for_stack(const ExaminedScan& scan, const OnProgress& on_progress);

/// Chooses the method for a part. Its pixels are packed, and those of a direct method lie on the
/// patch. The scan and the part must outlive it.
std::unique_ptr<Procedure> choose_procedure(const ExaminedScan& scan, const ScanPart& part,
                                            SharedPlan shared_plan = {});

/// Takes a scan all the way, as one part. The image is in the order of files.
InformedResult reconstruct_scan(RowSource source, const CalibrationRequest& calibration,
                                const VolumeGrid& grid, const ScanMethod& method,
                                const Monitor& monitor);

}  // namespace suptomo
