#pragma once

#include "runs/identity.hpp"
#include "runs/scan_input.hpp"

namespace suptomo {

/// Poses the problem of each slice of a scan. If flaws are corrected, all slices of a stack get one
/// plan, so that neighbors match. It comes from a few fixed slices of those that were asked for, so
/// every shard arrives at the same.
class SliceProblems {
 public:
  /// The input and the options must outlive this.
  SliceProblems(ScanInput& input, Grid grid, std::optional<double> blob_step,
                std::optional<CorrectionRequest> corrections, const MethodOptions& options);

  /// Reads a slice, and returns use(its problem). Several threads may call this at once.
  template <class Use>
  auto with_problem(int slice, const Use& use) {
    const Readings readings =
        corrections_ ? input_.readings(slice) : Readings{input_.sinogram(slice)};
    return use(pose(readings));
  }

 private:
  ScanProblem pose(const Readings& readings);
  FitPlan shared_plan(const CorrectionRequest& request, const OnPass& on_pass);

  ScanInput& input_;
  Grid grid_;
  std::optional<double> blob_step_;
  std::optional<CorrectionRequest> corrections_;
  const MethodOptions& options_;
  std::vector<Readings> deciding_slices_;
  std::string deciding_checksum_;
  std::mutex planning_;
  std::optional<FitPlan> plan_;
};

}  // namespace suptomo
