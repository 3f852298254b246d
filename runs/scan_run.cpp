#include "runs/scan_run.hpp"

#include <suptomo/machine.hpp>

#include "core/require.hpp"
#include "io/system/memory.hpp"
#include "runs/earlier_rule.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/record/checkpoint_file.hpp"
#include "runs/record/identity.hpp"
#include "runs/record/recorder.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/record/slice_form.hpp"
#include "runs/record/volume_form.hpp"

namespace suptomo {
namespace {

ReconstructionRequest with_kind_of_data(ReconstructionRequest request) {
  const auto algorithm = request.method.given.find("algorithm");
  request.scan.may_be_emission =
      algorithm != request.method.given.end() && algorithm->second.ends_with("em");
  return request;
}

double memory_of(const ReconstructionRequest& request) {
  require_positive("memory", request.gigabytes.value_or(1));
  return request.gigabytes ? *request.gigabytes * 1e9 : usable_memory();
}

/// Opens the scan, and refuses what its header shows to be too large.
OpenedScan open_within_memory(const ReconstructionRequest& request, const Recording& recording,
                              Watcher& watcher) {
  OpenedScan scan = open_scan(request.scan, watcher);
  const Grid plane = scan.settings.grid(scan.geometry.plane);
  if (!scan.settings.is_volume()) {
    require(!request.gigabytes,
            "--memory would have no effect on single slices: add --cone or --joint");
    require_memory_for(plane.pixels() * (recording.kept != nullptr ? scan.geometry.rows : 1));
    return scan;
  }
  Watcher silent;
  const ScanMethod method = method_of(request, plane, silent);
  method.validate(true, scan.geometry.cone);
  StackGeometry used = scan.geometry;
  used.plane = request.scan.geometry.thinned(used.plane);
  const VolumeGrid grid = scan.settings.volume(used, plane);
  plan_memory(used, grid, least_region(used, grid), method, memory_of(request),
              recording.kept == nullptr);
  return scan;
}

ExaminedScan examine_input(const ScanInput& input, const ReconstructionRequest& request,
                           const Recording& recording, Watcher& watcher) {
  RowSource source = input.source();
  VolumeGrid grid = input.grid();
  ScanMethod method = method_of(request, grid.plane, watcher);
  if (const auto earlier =
          problem_of_release_1_0(input, grid.plane, method, request.flags.correct, recording)) {
    source.geometry.plane = earlier->geometry;
    grid.plane = earlier->grid;
    method.corrections.reset();
    if (method.recipe.criterion == CriterionKind::automatic) {
      method.recipe.criterion = CriterionKind::tv;
    }
    watcher.note(fmt::format(
        "{} holds work that was begun without corrections, with the center at ray {:.2f} and {} "
        "pixels a side, and goes on in that way: give another --out to start anew",
        recording.folder.string(), earlier->geometry.axis(), grid.plane.size));
  }
  std::vector<Index> lengths = {grid.slices, grid.plane.size, grid.plane.size};
  method.recipe.start =
      request.method.first_iterate({lengths.begin() + (grid.slices > 1 ? 0 : 1), lengths.end()});
  method.recipe.prior.mask = request.prior.read_mask(grid);
  method.factors = input.beside_rays(request.method.factors, "--factors");
  method.background = input.beside_rays(request.method.background, "--background");
  return examine(std::move(source), grid, std::move(method));
}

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

ScanMethod method_of(const ReconstructionRequest& request, const Grid& grid, Watcher& watcher) {
  const std::optional<double>& blob_step = request.flags.blob_step;
  const Recipe recipe = request.method.recipe(blob_step ? blob_grid(grid, *blob_step) : grid);
  ScanMethod method{recipe, requested_corrections(request.flags, recipe, watcher), blob_step,
                    request.diagnoses};
  require(method.corrections || request.prior.any_flag().empty(),
          "--{} would have no effect: it needs the default method, with its corrections",
          request.prior.any_flag());
  method.recipe.prior = request.prior.without_mask();
  if (method.corrections && !recipe.epsilon && !recipe.own.is_given() &&
      !request.method.given.contains("criterion")) {
    method.recipe.criterion = CriterionKind::automatic;
  }
  return method;
}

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
  if (source.joined) {
    memory_ = plan_memory(source.geometry, scan_.grid, scan_.survey.region, scan_.method,
                          memory_of(request), recording.kept == nullptr);
    watcher.note(fmt::format("{0} slices of {1} x {1} voxels need about {2} of memory{3}",
                             scan_.grid.slices, scan_.grid.plane.size,
                             bytes_in_words(memory_.bytes),
                             memory_.slab_rows ? ", in overlapping slabs" : ""));
  } else if (scan_.method.corrections && source.geometry.rows > 1) {
    for (const int row : quarter_rows(source.geometry.rows)) {
      const Measurements measured = source.read(row);
      plan_checksum_ =
          checksum(plan_checksum_ + checksum(measured.sinogram) + checksum(measured.counts));
    }
  }
}

Calibration ScanRun::voxel_scale() const {
  const StackGeometry& stack = scan_.source.geometry;
  const double pixel = scan_.grid.plane.pixel;
  const double row_at_axis =
      stack.row_pitch() * stack.plane.spacing_at_axis() / stack.plane.spacing;
  return {pixel, stack.cone ? pixel : row_at_axis, input_.settings().unit.value_or("")};
}

Json ScanRun::identity_of(const ScanPart& part) const {
  const ScanMethod& method = scan_.method;
  const RowSource& source = scan_.source;
  Json identity =
      run_identity(source.joined ? input_.unbinned_stack_json(scan_.grid)
                                 : geometry_json(source.geometry.plane, scan_.grid.plane),
                   part.stack.values, method.recipe);
  add_emission_checksums(identity, part.emission);
  if (method.blob_step) {
    identity["geometry"]["blobs"] = *method.blob_step;
  }
  if (!method.corrections) {
    return identity;
  }
  const std::optional<Corrections>& chosen = method.corrections->chosen;
  identity["parameters"]["correct"] = chosen ? list_of(*chosen) : "auto";
  if (source.joined) {
    identity["counts_checksum"] = checksum(part.stack.weights);
  } else {
    identity["counts_checksum"] =
        checksum(source.read(static_cast<int>(part.region.rows.begin)).counts);
    identity["plan_checksum"] = plan_checksum_;
  }
  return identity;
}

std::optional<std::string> ScanRun::why_unfinished(int row, const Path& folder) const {
  if (std::error_code ignored; !exists(folder / "run.json", ignored)) {
    return "is missing";  // That is known without reading the slice.
  }
  return suptomo::why_unfinished(folder, identity_of(read_part(scan_, {row, row + 1})));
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

/// Every shard of a stack arrives at this same plan.
FitPlan ScanRun::stack_plan(const OnProgress& on_progress) {
  const std::scoped_lock lock(planning_);
  if (!stack_plan_) {
    stack_plan_ = plan_of_release_1_1();
  }
  if (!stack_plan_) {
    // The jobs beside this one wait for the plan, so their threads are free.
    const int own_threads = threads();
    set_threads(all_threads_);
    stack_plan_ = plan_for_stack(scan_, on_progress);
    set_threads(own_threads);
  }
  return *stack_plan_;
}

std::unique_ptr<Procedure> ScanRun::procedure_for(const ScanPart& part, SharedPlan shared_plan,
                                                  RunFacts& facts) const {
  if (!request_.own_method) {
    return choose_procedure(scan_, part, std::move(shared_plan));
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

RunRecord ScanRun::record_part(Range rows, Recording recording, Watcher& watcher,
                               const std::optional<FitPlan>& plan) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_preparing(&stop);
  ScanPart part = read_part(scan_, rows, progress_to(watcher, recording.name));
  if (part.stack.dead > 0 && !scan_.method.corrections) {
    part.warnings.push_back(input_.dead_warning(part.stack.dead, part.stack.values.size()));
  }
  for (const Warning& warning : part.warnings) {
    watcher.warn(warning.message);
  }
  RunFacts facts{method_facts(scan_.method.recipe), identity_of(part),
                 joined_warnings({input_.warnings(), scan_.warnings, part.warnings})};
  recording.source = input_.description();
  if (request_.flags.correct) {
    recording.source["correct"] = *request_.flags.correct;
  }

  // Res is that of the counts once they are corrected for what the activity does not explain.
  WeightedStack corrected;
  if (part.emission.is_given()) {
    corrected = {part.stack.geometry, part.emission.corrected(part.stack.values)};
  }
  const WeightedStack& measured = part.emission.is_given() ? corrected : part.stack;

  if (!scan_.source.joined) {
    recording.source["slice"] = input_.opened().slices[rows.begin];
    const SharedPlan shared =
        plan_checksum_.empty() ? SharedPlan() : std::bind_front(&ScanRun::stack_plan, this);
    return record_procedure(*procedure_for(part, shared, facts),
                            EquationsForm(scan_.projector, part.grid.plane, measured.values), facts,
                            recording, watcher);
  }
  if (memory_.slab_rows) {
    facts.identity["slab"] = {{"rows", {rows.begin, rows.end}},
                              {"weight", plan ? plan->weight : 0}};
    if (!suptomo::why_unfinished(recording.folder, facts.identity)) {
      return read_record(recording.folder);
    }
  }
  const SharedPlan shared =
      plan ? [&](const OnProgress& /*on_progress*/) { return *plan; } : SharedPlan();
  return record_procedure(*procedure_for(part, shared, facts),
                          VolumeForm(measured, part.grid, voxel_scale()), facts, recording,
                          watcher);
}

}  // namespace suptomo
