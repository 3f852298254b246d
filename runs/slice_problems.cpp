#include "runs/slice_problems.hpp"

#include "runs/record/run_folder.hpp"

namespace suptomo {

SliceProblems::SliceProblems(ScanInput& input, Grid grid, const CorrectionFlags& flags,
                             const Recipe& options, const Recording& recording, Watcher& watcher)
    : input_(input),
      geometry_(input.geometry()),
      grid_(grid),
      flags_(flags),
      corrections_(requested_corrections(flags, options, watcher)),
      options_(options) {
  if (follows_earlier_rule(recording)) {
    watcher.note(
        fmt::format("{} holds work that was begun without corrections, with the center at ray "
                    "{:.2f} and {} pixels a "
                    "side, and goes on in that way: give another --out to start anew",
                    recording.folder.string(), geometry_.axis(), grid_.size));
  }
  if (!corrections_) {
    return;
  }
  corrections_->all_angles = input.all_angles();
  corrections_->bin = input.settings().bin.value_or(1);
  for (const int slice : input.slices().size() > 1 ? input.quarter_slices() : std::set<int>{}) {
    const Measurements& readings = deciding_slices_.emplace_back(input.readings(slice));
    deciding_checksum_ =
        checksum(deciding_checksum_ + checksum(readings.sinogram) + checksum(readings.counts));
  }
}

/// Release 1.0 made no corrections, trusted the data to show the center, and never enlarged the
/// grid. The first slice that has left a trace says whether the work was begun in that way.
bool SliceProblems::follows_earlier_rule(const Recording& recording) {
  if (flags_.correct.value_or("none") != "none") {
    return false;
  }
  for (const int slice : input_.slices()) {
    const Path folder =
        input_.is_stack_of_slices() ? slice_folder(recording, slice) : recording.folder;
    Json trace = recording.resume == Resume::never ? Json::object() : checkpoint_identity(folder);
    if (trace.empty() && input_.is_stack_of_slices()) {
      trace = read_object(folder / "run.json");
    }
    if (trace.empty()) {
      continue;
    }
    if (trace.contains("plan_checksum") ||
        (!flags_.correct && trace["input"].contains("correct"))) {
      return false;
    }
    const ScanGeometry geometry = input_.geometry_with_plain_center();
    const Grid grid = input_.settings().grid(geometry);
    const Vector sinogram = input_.readings(slice).sinogram;
    if ((!corrections_ && geometry == geometry_ && grid == grid_) ||
        !is_same_run(trace, run_identity({geometry, grid, sinogram, flags_.blob_step}, options_))) {
      return false;
    }
    geometry_ = geometry;
    grid_ = grid;
    corrections_.reset();
    return true;
  }
  return false;
}

Json SliceProblems::description(int slice) const {
  Json description = input_.description(slice);
  if (flags_.correct) {
    description["correct"] = *flags_.correct;
  }
  return description;
}

ScanProblem SliceProblems::pose(int slice, const Measurements& readings) {
  ScanProblem problem{geometry_, grid_, readings.sinogram, flags_.blob_step};
  problem.warnings = input_.warnings(slice);
  problem.shared_projector = std::bind_front(&SliceProblems::shared_projector, this);
  if (corrections_) {
    Correcting& correcting = problem.correcting.emplace(Correcting{*corrections_, readings});
    if (!deciding_slices_.empty()) {
      correcting.shared_plan = std::bind_front(&SliceProblems::shared_plan, this, *corrections_);
      correcting.shared_checksum = deciding_checksum_;
    }
  }
  return problem;
}

PixelProjector SliceProblems::shared_projector() {
  std::call_once(projector_is_made_, [&] { projector_.emplace(geometry_, grid_); });
  return *projector_;
}

FitPlan SliceProblems::shared_plan(const CorrectionRequest& request, const OnPass& on_pass) {
  const std::scoped_lock lock(planning_);
  if (!plan_) {
    // The jobs beside this one wait for the plan, so their threads are free.
    const int own_threads = threads();
    set_threads(all_threads_);
    plan_ = plan_fit(geometry_, grid_, deciding_slices_, request, options_, on_pass);
    set_threads(own_threads);
  }
  return *plan_;
}

}  // namespace suptomo
