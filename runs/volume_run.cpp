#include "runs/volume_run.hpp"

#include "core/require.hpp"
#include "io/system/memory.hpp"
#include "runs/record/recorder.hpp"
#include "runs/record/volume_form.hpp"
#include "runs/slabs.hpp"
#include "runs/volume_procedures.hpp"

namespace suptomo {
namespace {

class VolumeRun {
 public:
  VolumeRun(const StackInput& input, std::optional<CorrectionRequest> corrections,
            const Recipe& options, Watcher& watcher)
      : input_(input),
        source_(input.used_views()),
        grid_(input.grid()),
        corrections_(std::move(corrections)),
        options_(options),
        watcher_(watcher) {
    options_.own.asked = grid_;
    ScanInput& scan = input.scan();
    // A method that trusts its data is warned of a wrong geometry too, but never refused.
    CorrectionRequest wording = corrections_.value_or(CorrectionRequest{.force = true});
    wording.all_angles =
        scan.settings().sense_is_open ? input.all_views().geometry.plane.angles : scan.all_angles();
    wording.bin = scan.settings().bin.value_or(1);
    std::vector<Warning> warnings = diagnose_stack(source_, wording, options.basic.lower < 0);
    survey_ = survey_stack(source_, grid_, corrections_);
    std::ranges::copy(survey_.warnings, std::back_inserter(warnings));
    std::ranges::for_each(warnings, std::bind_front(&ScanInput::warn_of_scan, &scan));
    survey_.warnings = std::move(warnings);
    options_.own.slices_above = survey_.region.above;
  }

  Json run(double memory, const Recording& recording) {
    const int rows = source_.geometry.rows;
    if (bytes_for(survey_.region, grid_) <= memory) {
      watcher_.note(fmt::format("{} slices of {} x {} voxels need about {} of memory", grid_.slices,
                                grid_.plane.size, grid_.plane.size,
                                bytes_in_words(bytes_for(survey_.region, grid_))));
      return record(survey_, grid_, corrections_, std::nullopt, recording);
    }
    const auto slab_bytes = [&](int thickness) {
      return bytes_for({.rows = {0, thickness}, .margin = survey_.region.margin},
                       {grid_.plane, thickness});
    };
    int thickness = source_.geometry.cone || recording.kept != nullptr ? 0 : rows;
    while (thickness >= thinnest_slab && slab_bytes(thickness) > memory) {
      --thickness;
    }
    require(thickness >= thinnest_slab,
            "{} slices of {} x {} voxels need about {} of memory, but there are {}: give --bin 2, "
            "fewer --slices or views, a larger --pixel with a smaller --size, or --memory if there "
            "is more",
            grid_.slices, grid_.plane.size, grid_.plane.size,
            bytes_in_words(bytes_for(survey_.region, grid_)), bytes_in_words(memory));
    require(!options_.epsilon && options_.method == Method::automatic,
            "the slices need about {} of memory together, but there are {}, and only the default "
            "method without --epsilon works in slabs: join fewer with --slice I:J",
            bytes_in_words(bytes_for(survey_.region, grid_)), bytes_in_words(memory));
    const std::vector<RowSlab> slabs = cut_into_slabs(rows, thickness);
    watcher_.note(fmt::format(
        "the slices are joined in {} overlapping slabs, which need about {} of memory each",
        slabs.size(), bytes_in_words(slab_bytes(thickness))));
    return record_slabs(slabs, grid_, calibration(), recording,
                        std::bind_front(&VolumeRun::record_slab, this));
  }

 private:
  [[nodiscard]] double bytes_for(const FitRegion& region, const VolumeGrid& grid) const {
    return volume_memory(source_.geometry, grid, region, options_, corrections_.has_value());
  }

  [[nodiscard]] Calibration calibration() const {
    const StackGeometry& stack = source_.geometry;
    const double row_at_axis =
        stack.row_pitch() * stack.plane.spacing_at_axis() / stack.plane.spacing;
    return {grid_.plane.pixel, stack.cone ? grid_.plane.pixel : row_at_axis,
            input_.scan().settings().unit.value_or("")};
  }

  /// Later slabs take the plan from the record of the first, so that they match.
  Json record_slab(Range rows, const Json& first, const Recording& recording) {
    StackSurvey survey = survey_;
    survey.region.rows = rows;
    std::optional<CorrectionRequest> corrections = corrections_;
    std::optional<double> weight;
    if (corrections && first.contains("plan")) {
      Json stored = first.at("plan");
      stored["warnings"] = Json::array();
      const FitPlan plan = plan_from(stored);
      corrections->chosen = survey.corrections = plan.corrections;
      weight = plan.weight;
    }
    return record(survey, {grid_.plane, static_cast<int>(rows.size())}, corrections, weight,
                  recording);
  }

  Json record(const StackSurvey& survey, const VolumeGrid& grid,
              const std::optional<CorrectionRequest>& corrections, std::optional<double> weight,
              const Recording& recording) {
    const auto show = [&](int row) {
      watcher_.show(Preparation{recording.name, "reading", row,
                                static_cast<int>(survey.region.rows.size()), "row"});
    };
    const WeightedStack stack =
        read_stack(survey.region.cropped(source_),
                   corrections ? std::optional(survey.corrections) : std::nullopt, show);
    ScanInput& scan = input_.scan();
    if (stack.dead > 0 && !corrections) {
      scan.warn_of_scan(
          {"dead",
           fmt::format(
               "{} of {} readings are dead, not positive or not finite, and are interpolated",
               stack.dead, stack.values.size())});
    }
    Json identity = run_identity(input_.geometry_json(grid_), stack.values, options_);
    if (corrections) {
      identity["parameters"]["correct"] = request_json(*corrections_);
      identity["counts_checksum"] = checksum(stack.weights);
    }
    if (grid != grid_) {
      identity["slab"] = {{"rows", {survey.region.rows.begin, survey.region.rows.end}},
                          {"weight", weight.value_or(0)}};
      if (!why_unfinished(recording.folder, identity)) {
        return read_object(recording.folder / "run.json");
      }
    }
    const VolumeProblem problem{stack, grid, survey, corrections, weight};
    return record_procedure(
        *volume_procedure(problem, options_, recording.name, watcher_),
        VolumeForm(stack, grid, calibration()),
        {method_facts(options_), identity, scan.warnings(scan.slices().front())}, recording,
        watcher_);
  }

  const StackInput& input_;
  RowSource source_;
  VolumeGrid grid_;
  std::optional<CorrectionRequest> corrections_;
  Recipe options_;
  Watcher& watcher_;
  StackSurvey survey_;
};

}  // namespace

Json record_volume(const StackInput& input, const CorrectionFlags& flags, const Recipe& options,
                   double memory, Recording recording, Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_preparing(&stop);
  recording.source = input.scan().description(0);
  recording.source.erase("slice");
  return VolumeRun(input, requested_corrections(flags, options, watcher), options, watcher)
      .run(memory, recording);
}

Json evaluate_volume(const StackInput& input, const VolumeGrid& grid, const Vector& volume) {
  const RowSource source = input.used_views();
  source.geometry.validate(grid);
  const WeightedStack stack =
      read_stack(survey_stack(source, grid, std::nullopt).region.cropped(source), std::nullopt);
  const VolumeForm form(stack, grid, {});
  const Vector packed = grid.pack(volume);
  return {{"residual", form.misfit(packed).norm}, {"tv", form.variation(packed)}};
}

}  // namespace suptomo
