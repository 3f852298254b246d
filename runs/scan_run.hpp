#pragma once

// A reconstruction as a user asks for it: the pipeline of tomography/, between a file and a record.

#include <mutex>

#include "runs/memory_plan.hpp"
#include "runs/reconstruction_request.hpp"
#include "runs/record/recorder.hpp"

namespace suptomo {

class ScanRun {
 public:
  /// Opens, calibrates and examines the scan. What cannot fit in memory is refused before any data
  /// are read. The watcher must outlive this.
  ScanRun(const ReconstructionRequest& request, const Recording& recording, Watcher& watcher);

  [[nodiscard]] const ScanInput& input() const { return input_; }
  [[nodiscard]] const ExaminedScan& scan() const { return scan_; }
  /// Only a volume has slabs.
  [[nodiscard]] const MemoryPlan& memory() const { return memory_; }
  /// Gives the fewest threads for each of a stack's slices, so that those under way fit in memory.
  [[nodiscard]] int threads_per_slice() const;
  /// Gives the unit of the lengths, or nothing.
  [[nodiscard]] std::string unit() const { return input_.settings().unit.value_or(""); }

  /// Reconstructs some slices of the grid, saves those in `saved`, and returns their record.
  /// Several threads may call this at once.
  RunRecord record_part(Range slices, Range saved, Recording recording, Watcher& watcher);
  /// Says why a folder does not hold these slices, finished.
  [[nodiscard]] std::optional<std::string> why_unfinished(Range slices, const Path& folder) const;

 private:
  /// If the part's views are streamed, its `input_checksum` is that of none.
  [[nodiscard]] Json identity_of(const ScanPart& part) const;
  std::unique_ptr<Procedure> procedure_for(const ScanPart& part, RunFacts& facts);
  /// Gives the slab that sees the most of the object.
  [[nodiscard]] Range planning_slab() const;
  /// Gives the plan with which release 1.1 has begun this stack, so that the other slices match.
  [[nodiscard]] std::optional<FitPlan> plan_of_release_1_1() const;
  FitPlan shared_plan(const OnProgress& on_progress);

  ReconstructionRequest request_;
  ScanInput input_;
  ExaminedScan scan_;
  MemoryPlan memory_;
  int slices_at_once_ = max_grid_size;
  /// If the parts share a plan, this stands for the rows from which that is made.
  std::string plan_checksum_;
  Path folder_;
  int all_threads_;
  std::mutex planning_;
  std::optional<FitPlan> shared_plan_;
  /// The folders that this has finished, or found finished. Their data need not be read again.
  mutable std::set<Path> finished_;
  mutable std::mutex finishing_;
};

}  // namespace suptomo
