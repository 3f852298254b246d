#include "runs/slice_problems.hpp"

namespace suptomo {

SliceProblems::SliceProblems(ScanInput& input, Grid grid, std::optional<double> blob_step,
                             std::optional<CorrectionRequest> corrections,
                             const MethodOptions& options)
    : input_(input),
      grid_(grid),
      blob_step_(blob_step),
      corrections_(corrections),
      options_(options) {
  const std::vector<int>& slices = input.slices();
  if (!corrections || slices.size() == 1) {
    return;
  }
  // The ends of a stack are often air, so the slices at its quarters decide.
  for (const int slice : std::set{slices[slices.size() / 4], slices[slices.size() / 2],
                                  slices[3 * slices.size() / 4]}) {
    const Readings& readings = deciding_slices_.emplace_back(input.readings(slice));
    deciding_checksum_ =
        checksum(deciding_checksum_ + checksum(readings.sinogram) + checksum(readings.counts));
  }
}

ScanProblem SliceProblems::pose(const Readings& readings) {
  ScanProblem problem{input_.geometry(), grid_, readings.sinogram, blob_step_};
  if (corrections_) {
    Correcting& correcting = problem.correcting.emplace(Correcting{*corrections_, readings});
    if (!deciding_slices_.empty()) {
      correcting.shared_plan = std::bind_front(&SliceProblems::shared_plan, this, *corrections_);
      correcting.shared_checksum = deciding_checksum_;
    }
  }
  return problem;
}

FitPlan SliceProblems::shared_plan(const CorrectionRequest& request, const OnPass& on_pass) {
  const std::scoped_lock lock(planning_);
  if (!plan_) {
    plan_ = plan_fit(input_.geometry(), grid_, deciding_slices_, request, options_, on_pass);
  }
  return *plan_;
}

}  // namespace suptomo
