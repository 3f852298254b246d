#include "runs/scan_run.hpp"

#include <suptomo/machine.hpp>

#include "core/require.hpp"
#include "io/system/memory.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/record/checkpoint_file.hpp"
#include "runs/record/identity.hpp"
#include "runs/record/recorder.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/record/scan_form.hpp"
#include "runs/record/stream_log.hpp"
#include "tomography/procedures.hpp"

namespace suptomo {
namespace {

class OwnProcedure final : public Procedure {
 public:
  OwnProcedure(const OwnMethod& method, const VolumeGrid& grid) : method_(method), grid_(grid) {}

  Result run(const Monitor& /*monitor*/, const OnProgress& /*on_progress*/) override {
    Result result = method_.run(grid_);
    result.image = grid_.pack(result.image);
    result.summary.proximity = NAN;  // The recorder measures it.
    return result;
  }

 private:
  const OwnMethod& method_;
  VolumeGrid grid_;
};

}  // namespace

ScanRun::ScanRun(const ReconstructionRequest& request, const Recording& recording, Watcher& watcher)
    : request_(with_kind_of_data(request)),
      input_(open_within_memory(request_, recording, watcher), watcher,
             request.prior.without_mask(),
             recording.resume != Resume::never &&
                 format_of_checkpoint(recording.folder / "checkpoint.bin") == 1),
      scan_(examine_input(input_, request, recording, watcher)),
      folder_(recording.folder),
      all_threads_(threads()) {
  for (const Warning& warning : scan_.warnings) {
    watcher.warn(warning.message);
  }
  const RowSource& source = scan_.source;
  if (const Orbit& orbit = source.geometry.orbit; scan_.method.is_direct() && orbit.feed != 0) {
    watcher.note("on a helix, fbp is approximate, and shades the image away from the axis");
  } else if (scan_.method.is_direct() && orbit.lean.value != 0) {
    watcher.note(fmt::format(
        "with a leaning axis, fbp lacks the frequencies within {:g} degrees of z: it blurs "
        "flat layers, and its values are too low",
        std::abs(orbit.lean.value)));
  }
  const MemoryNeeds needs{source.geometry, scan_.grid,  scan_.survey.region,
                          scan_.method,    scan_.patch, recording.kept != nullptr};
  if (source.joined) {
    memory_ = plan_memory(needs, memory_of(request));
    const std::size_t slabs = memory_.slabs.size();
    require(slabs == 1 || !request.own_method,
            "a method of your own cannot work in slabs: give a smaller volume, or more memory");
    watcher.note(fmt::format("{} slices of {} x {} voxels need about {} of memory{}",
                             scan_.wanted_slices().size(), scan_.patch.shape.rows,
                             scan_.patch.shape.columns, bytes_in_words(memory_.bytes),
                             slabs > 1 ? fmt::format(", in {} slabs", slabs) : ""));
  } else {
    // The estimate for a slice is rough, so only a limit that was given is a reason to refuse.
    const double each = slices_in_memory_at_once(needs, INFINITY).second;
    slices_at_once_ =
        slices_in_memory_at_once(
            needs, request.gigabytes ? memory_of(request) : std::max(each, usable_memory()))
            .first;
    memory_.bytes = each;
  }
  if (scan_.method.corrections &&
      (source.joined ? memory_.slabs.size() : source.geometry.rows) > 1) {
    for (const int row : quarter_rows(source.geometry.rows)) {
      const Measurements measured = source.read(row);
      plan_checksum_ =
          checksum(plan_checksum_ + checksum(measured.sinogram) + checksum(measured.counts));
    }
  }
}

int ScanRun::threads_per_slice() const {
  return std::max(threads_for_slice(scan_.projector.columns(), scan_.projector.rows(),
                                    scan_.method.is_direct()),
                  all_threads_ / (slices_at_once_ + 1) + 1);
}

Json ScanRun::identity_of(const ScanPart& part) const {
  const ScanMethod& method = scan_.method;
  const RowSource& source = scan_.source;
  Json identity = run_identity(source.joined ? input_.unbinned_stack_json(scan_.grid)
                                             : slice_json(source.geometry, scan_.grid.plane),
                               part.stack.values, method.recipe);
  add_emission_checksums(identity, part.emission);
  if (method.blob_step) {
    identity["geometry"]["blobs"] = *method.blob_step;
  }
  if (const auto& middle = input_.settings().middle) {
    identity["geometry"]["middle"] = *middle;
  }
  if (!request_.region.empty()) {
    identity["geometry"]["region"] = request_.region;
  }
  if (memory_.slabs.size() > 1) {
    identity["slab"] = {{"rows", {part.slices.begin, part.slices.end}}};
  }
  if (method.filters != Corrections{}) {
    identity["parameters"]["correct"] = list_of(method.filters);
  }
  if (!method.corrections) {
    return identity;
  }
  const std::optional<Corrections>& chosen = method.corrections->chosen;
  identity["parameters"]["correct"] = chosen ? list_of(*chosen) : "auto";
  if (source.joined) {
    identity["counts_checksum"] = checksum(part.stack.weights);
    if (!plan_checksum_.empty()) {
      identity["plan_checksum"] =
          fmt::format("{} {}:{}", plan_checksum_, planning_slab().begin, planning_slab().end);
    }
  } else {
    identity["counts_checksum"] =
        checksum(source.read(static_cast<int>(part.region.rows.begin)).counts);
    identity["plan_checksum"] = plan_checksum_;
  }
  return identity;
}

std::optional<std::string> ScanRun::why_unfinished(Range slices, const Path& folder) const {
  if (std::error_code ignored; !exists(folder / "run.json", ignored)) {
    return "is missing";  // That is known without reading the data.
  }
  if (const std::scoped_lock lock(finishing_); finished_.contains(folder)) {
    return std::nullopt;
  }
  ScanPart part = read_part(scan_, slices);
  Json identity = identity_of(part);
  if (scan_.is_streamed()) {
    const int views = scan_.source.geometry.plane.views();
    StreamLog log(part.stream, views);
    parallel_for(views, [&](Index view) { part.stream.read(static_cast<int>(view)); });
    identity["input_checksum"] = log.checksum();
  }
  std::optional<std::string> reason = suptomo::why_unfinished(folder, identity);
  if (const std::scoped_lock lock(finishing_); !reason) {
    finished_.insert(folder);
  }
  return reason;
}

Range ScanRun::planning_slab() const {
  const Acquisition& stack = scan_.source.geometry;
  const auto distance = [&](const VolumeSlab& slab) {
    const Range rows = slab_region(stack, scan_.grid, scan_.survey.region, slab.kept).rows;
    return std::abs(rows.begin + rows.end - 1 - 2 * scan_.survey.strongest_row);
  };
  return std::ranges::min(memory_.slabs, {}, distance).slices;
}

std::optional<FitPlan> ScanRun::plan_of_release_1_1() const {
  for (int row = 0; !folder_.empty() && row < scan_.source.geometry.rows; ++row) {
    const Path folder = slice_folder({folder_}, input_.opened().slices[row]);
    const std::optional<RunRecord> record = find_record(folder);
    // A slice that was finished since then still shows that release's plan by its lack of texture.
    const bool is_open = scan_.method.recipe.criterion == CriterionKind::automatic;
    if (!record || !record->plan ||
        !(record->is_fit_of_release_1_1() || (is_open && !record->plan->texture))) {
      continue;
    }
    const Json identity = identity_of(read_part(scan_, {row, row + 1}));
    Json stored = record_json(*record);
    if (record->is_fit_of_release_1_1()) {
      leave_criterion_open(stored, identity);
    }
    if (is_same_run(stored, identity)) {
      return record->plan;
    }
  }
  return std::nullopt;
}

/// Every shard arrives at this same plan.
FitPlan ScanRun::shared_plan(const OnProgress& on_progress) {
  const std::scoped_lock lock(planning_);
  if (!shared_plan_ && !scan_.source.joined) {
    shared_plan_ = plan_of_release_1_1();
  }
  if (!shared_plan_) {
    // The jobs beside this one wait for the plan, so their threads are free.
    const int own_threads = threads();
    set_threads(all_threads_);
    shared_plan_ =
        scan_.source.joined
            ? search_plan(scan_, read_part(scan_, planning_slab(), on_progress), on_progress)
            : plan_for_stack(scan_, on_progress);
    set_threads(own_threads);
  }
  return *shared_plan_;
}

std::unique_ptr<Procedure> ScanRun::procedure_for(const ScanPart& part, RunFacts& facts) {
  if (!request_.own_method) {
    return choose_procedure(
        scan_, part,
        plan_checksum_.empty() ? SharedPlan() : std::bind_front(&ScanRun::shared_plan, this));
  }
  const OwnMethod& own = *request_.own_method;
  facts.method = {"python", "residual", 0, own.epsilon.has_value()};
  facts.identity["parameters"] = own.parameters;
  facts.describe = [&own](RunRecord& record) {
    // The user's own Res may be rounded in another way.
    constexpr double rounding = 1.001;
    record.epsilon = own.epsilon;
    if (own.epsilon && record.residual <= rounding * *own.epsilon) {
      record.status = Status::compatible;
    } else if (own.epsilon && !fell_short(record.status)) {
      record.status = Status::stalled;
    }
  };
  return std::make_unique<OwnProcedure>(own, part.grid);
}

RunRecord ScanRun::record_part(Range slices, Range saved, Recording recording, Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_preparing(&stop);
  if (scan_.source.joined && !plan_checksum_.empty()) {
    shared_plan(
        progress_to(watcher, recording.name));  // There is no room for its slab beside this one.
  }
  ScanPart part = read_part(scan_, slices, progress_to(watcher, recording.name));
  if (part.stack.dead > 0 && !scan_.method.corrections) {
    part.warnings.push_back(input_.dead_warning(part.stack.dead, part.stack.values.size()));
  }
  for (const Warning& warning : part.warnings) {
    watcher.warn(warning.message);
  }
  RunFacts facts{method_facts(scan_.method.recipe), identity_of(part),
                 joined_warnings({input_.warnings(), scan_.warnings, part.warnings})};
  facts.voxels = calibration_of(scan_, saved.begin, unit());
  recording.source = input_.description();
  if (request_.flags.correct) {
    recording.source["correct"] = *request_.flags.correct;
  }
  if (!scan_.source.joined) {
    recording.source["slice"] = input_.opened().slices[slices.begin];
  }
  const ScanGeometry& plane = scan_.source.geometry.plane;
  StreamLog log(part.stream, scan_.is_streamed() ? plane.views() : 0);
  if (scan_.is_streamed()) {
    facts.describe = [&](RunRecord& record) {
      record.identity["input_checksum"] = log.checksum();
      if (log.dead() > 0) {
        record.warnings.push_back(
            input_.dead_warning(log.dead(), part.region.rows.size() * plane.shape().size()));
        watcher.warn(record.warnings.back().message);
      }
    };
  }
  RunRecord record = record_procedure(
      *procedure_for(part, facts), ScanForm(scan_, part, saved, unit()), facts, recording, watcher);
  if (const std::scoped_lock lock(finishing_); record.status != Status::interrupted) {
    finished_.insert(recording.folder);
  }
  return record;
}

}  // namespace suptomo
