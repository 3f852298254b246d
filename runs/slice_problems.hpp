#pragma once

#include <suptomo/machine.hpp>

#include "runs/input/scan_input.hpp"
#include "runs/jobs.hpp"
#include "runs/record/identity.hpp"
#include "runs/record/recording.hpp"

namespace suptomo {

/// Poses the problem of each slice of a scan. If flaws are corrected, all slices of a stack get one
/// plan, so that neighbors match. It comes from a few fixed slices of those that were asked for, so
/// every shard arrives at the same.
class SliceProblems {
 public:
  /// The input must outlive this. If the recording's folder holds work of release
  /// 1.0 that this same command would have gone on with, the problems are posed as they were then.
  SliceProblems(ScanInput& input, Grid grid, const CorrectionFlags& flags, const Recipe& options,
                const Recording& recording, Watcher& watcher);

  /// Says where a slice came from and how it was asked for, for the run's record.
  [[nodiscard]] Json description(int slice) const;

  /// Gives Job::threads for a slice.
  [[nodiscard]] int threads_per_slice() const {
    return threads_for_slice(grid_.pixels(), geometry_.shape().size());
  }

  /// Reads a slice, and returns use(its problem). Several threads may call this at once.
  template <class Use>
  auto with_problem(int slice, const Use& use) {
    const Measurements readings =
        corrections_ ? input_.readings(slice) : Measurements{input_.sinogram(slice)};
    return use(pose(slice, readings));
  }

 private:
  bool follows_earlier_rule(const Recording& recording);
  ScanProblem pose(int slice, const Measurements& readings);
  FitPlan shared_plan(const CorrectionRequest& request, const OnPass& on_pass);
  PixelProjector shared_projector();

  ScanInput& input_;
  ScanGeometry geometry_;
  Grid grid_;
  CorrectionFlags flags_;
  std::optional<CorrectionRequest> corrections_;
  Recipe options_;
  std::vector<Measurements> deciding_slices_;
  std::string deciding_checksum_;
  int all_threads_ = threads();
  std::mutex planning_;
  std::optional<FitPlan> plan_;
  std::once_flag projector_is_made_;
  std::optional<PixelProjector> projector_;
};

}  // namespace suptomo
