#include "runs/record/recorder.hpp"

#include <chrono>

#include "core/require.hpp"
#include "runs/input/parameters.hpp"
#include "runs/page/run_wording.hpp"
#include "runs/record/earlier_files.hpp"
#include "runs/record/run_folder.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

/// A stop normally waits for the next iterate. If iterations take longer than this many seconds,
/// each iterate is kept in memory instead, so that the one under way can be given up.
constexpr double longest_wait = 0.2;

/// Follows a run: it keeps the history and the checkpoints, acts on a stop, and makes the record.
class Recorder {
 public:
  Recorder(Procedure& procedure, const ImageForm& form, const RunFacts& facts,
           const Recording& recording, Watcher& watcher)
      : procedure_(procedure),
        form_(form),
        facts_(facts),
        method_(facts.method),
        recording_(recording),
        folder_(recording, facts.identity, form),
        watcher_(watcher) {}

  RunRecord run_in_memory(KeptResult& kept) {
    kept.iterate_lengths = form_.lengths();
    const auto show = [&](const Iteration& iteration) {
      if (watcher_.stop_requested()) {
        throw Interrupted();
      }
      watcher_.show(Preparation{recording_.name, "fitting", iteration.number,
                                procedure_.likely_iterations().value_or(0), "iteration"});
      if (iteration.proximity) {
        add_iterate(iteration.number, *iteration.proximity, iteration.image);
      }
      if (!kept.on_iterate) {
        return true;
      }
      const Vector pixels = procedure_.to_pixels(iteration.image);
      const SlicedImage saved = form_.saved(pixels);
      return kept.on_iterate(iteration.number, saved.whole(), saved.lengths(), iteration.proximity);
    };
    decide();
    Result result = procedure_.run({show}, on_progress_);
    const Findings findings = procedure_.conclude(result);
    const Vector pixels = take_pixels(result);
    RunRecord record = describe(result.summary, findings, pixels, form_.misfit(pixels));
    kept.history = std::move(saved_.history);
    const SlicedImage saved = form_.saved(pixels);
    kept.image = saved.whole();
    kept.lengths = saved.lengths();
    return record;
  }

  RunRecord run() {
    Checkpoint resumed = resume();
    prepare_folder(recording_.folder);
    Result result = solve_until_stopped(resumed);
    const InterruptionScope while_writing(nullptr);
    const Findings findings = procedure_.conclude(result);
    return write(std::move(result), findings);
  }

 private:
  [[nodiscard]] double seconds() const {
    return earlier_seconds_ +
           std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  /// Gives the solver's state to go on from, which is empty for a fresh start.
  Checkpoint resume() {
    saved_ = folder_.find_checkpoint(watcher_).value_or(SavedRun{});
    Checkpoint found = std::exchange(saved_.checkpoint, {});
    if (!found.numbers.empty()) {
      earlier_seconds_ = last_checkpoint_ = found.numbers["seconds"];
      watcher_.note(fmt::format("resuming at iteration {}", found.numbers["iteration"]));
    }
    return found;
  }

  void decide() {
    for (const std::string& note : procedure_.decide(saved_.decided, on_progress_)) {
      watcher_.note(note);
    }
  }

  Result solve_until_stopped(Checkpoint& resumed) {
    const StopRequest stop = [&] { return may_abandon_ && watcher_.stop_requested(); };
    const auto has_decided = [&] { return saved_.decided.epsilon || saved_.decided.plan; };
    const bool had_decided = has_decided();
    try {
      const InterruptionScope scope(&stop);
      const Monitor monitor{[&](const Iteration& iteration) {
                              resumed.arrays.clear();  // The parts have taken their state by now.
                              return observe(iteration);
                            },
                            resumed.numbers.empty() ? nullptr : &resumed};
      decide();
      return procedure_.run(monitor, on_progress_);
    } catch (const Interrupted&) {
      if (kept_summary_) {
        return {saved_.checkpoint.arrays.at("image"), *kept_summary_};
      }
      if (has_decided() != had_decided && resumed.numbers.empty()) {
        folder_.write_checkpoint(saved_);
      }
      throw;
    }
  }

  bool observe(const Iteration& iteration) {
    const InterruptionScope while_observing(nullptr);
    forget_earlier_iterates(iteration.number);
    const bool stop = watcher_.stop_requested();
    const bool due = seconds() - last_checkpoint_ >= recording_.checkpoint_seconds;
    const bool slow = seconds() - std::exchange(last_iterate_, seconds()) > longest_wait;
    may_abandon_ = stop || due || slow || iteration.number >= method_.max_iterations;
    if (may_abandon_) {
      keep(iteration);
    }
    if (due) {
      folder_.write_checkpoint(saved_);
      last_checkpoint_ = seconds();
    }
    if (iteration.proximity) {
      add_iterate(iteration.number, *iteration.proximity, iteration.image);
    }
    if (recording_.save_every > 0 && iteration.number > 0 &&
        iteration.number % recording_.save_every == 0) {
      folder_.write_iterate(iteration.number, procedure_.to_pixels(iteration.image));
    }
    const std::optional<int> likely = procedure_.likely_iterations();
    watcher_.show(Progress{recording_.name, iteration.number,
                           likely.value_or(method_.max_iterations),
                           likely ? 0 : procedure_.epsilon(), saved_.history});
    return !stop;
  }

  /// Those of an earlier run stay until this one is under way.
  void forget_earlier_iterates(int first_iteration) {
    if (!std::exchange(is_under_way_, true)) {
      remove_iterates(recording_.folder, first_iteration + 1);
    }
  }

  /// Keeps all that is needed to end the run at this iterate.
  void keep(const Iteration& iteration) {
    saved_.checkpoint = {};
    saved_.checkpoint = iteration.checkpoint();
    kept_summary_ = {.status = Status::interrupted,
                     .iterations = iteration.number,
                     .trials = static_cast<std::int64_t>(trials_in(saved_.checkpoint)),
                     .proximity = iteration.proximity.value_or(NAN),
                     .epsilon = procedure_.epsilon()};
  }

  static double trials_in(const Checkpoint& checkpoint) {
    const auto found = checkpoint.numbers.find("steering.trials");
    return found != checkpoint.numbers.end() ? found->second : 0;
  }

  /// A large volume has no room for a needless copy.
  Vector take_pixels(Result& result) const {
    Vector x = std::move(result.image);
    if (procedure_.measures_plain_residual()) {
      return x;
    }
    return procedure_.to_pixels(x);
  }

  void add_iterate(int number, double proximity, const Vector& x) {
    if (is_new(number)) {
      add_sample(number, proximity,
                 procedure_.measures_plain_residual() ? form_.variation(x)
                                                      : form_.variation(procedure_.to_pixels(x)));
    }
  }

  [[nodiscard]] bool is_new(int number) const {
    return saved_.history.empty() || saved_.history.back().iteration < number;
  }

  void add_sample(int number, double proximity, double tv) {
    saved_.history.push_back({static_cast<double>(number), seconds(), proximity, tv});
  }

  /// Makes the record, ends the history, and tells the watcher what was found.
  RunRecord describe(const Summary& summary, const Findings& findings, const Vector& pixels,
                     const ImageForm::Misfit& misfit) {
    RunRecord record = record_of(summary);
    record.identity = facts_.identity;
    record.input = recording_.source;
    record.method = method_.name;
    record.code = solver_code;
    record.seconds = seconds();
    record.residual = misfit.norm;
    record.voxels = facts_.voxels;
    record.residual_views = misfit.views;
    record.tv = form_.variation(pixels);
    // A direct method leaves its proximity to the projection that gave the residual.
    record.proximity = std::isnan(summary.proximity) ? misfit.norm : summary.proximity;
    if (is_new(summary.iterations)) {
      add_sample(summary.iterations, record.proximity.value_or(NAN), record.tv.value_or(NAN));
    }
    record.epsilon = method_.has_epsilon ? summary.epsilon : std::nullopt;
    record.epsilon_reason = findings.epsilon_reason;
    record.warnings = joined_warnings({facts_.warnings, findings.warnings});
    record.plan = findings.plan;
    if (findings.plan) {
      const std::string asked = record.parameters().value("criterion", "");
      record.criterion = findings.plan->texture ? "texture" : asked == "auto" ? "tv" : asked;
      if (!findings.plan->materials.empty()) {
        record.materials = findings.plan->materials;
      }
    }
    if (findings.plan || !findings.corrections.empty()) {
      CorrectionSizes& sizes = record.corrections.emplace();
      for (const FoundFlaw& each : findings.corrections) {
        sizes[each.name] = each.size;
      }
      watcher_.note(recording_.name + (recording_.name.empty() ? "" : ": ") +
                    corrections_line(findings.corrections));
    }
    for (const Warning& warning : findings.warnings) {
      watcher_.warn(warning.message);
    }
    if (facts_.describe) {
      facts_.describe(record);
    }
    return record;
  }

  RunRecord write(Result result, const Findings& findings) {
    const Summary& summary = result.summary;
    forget_earlier_iterates(0);
    if (summary.status == Status::interrupted) {
      watcher_.note("stopped: writing the last image and a checkpoint");
    }
    const bool can_go_on =
        summary.status == Status::interrupted || summary.status == Status::iteration_limit;
    if (!can_go_on) {
      saved_.checkpoint = {};
    }
    RunResults results{take_pixels(result), {}, saved_.history, method_.proximity_name};
    // One more projection would keep a user who has asked for a stop waiting.
    const bool residual_is_known =
        summary.status == Status::interrupted && procedure_.measures_plain_residual();
    const ImageForm::Misfit misfit =
        residual_is_known ? ImageForm::Misfit{summary.proximity} : form_.misfit(results.image);
    results.residual = misfit.shown;
    RunRecord record = describe(summary, findings, results.image, misfit);
    folder_.write_results(results, record, can_go_on ? &saved_ : nullptr);
    return record;
  }

  Procedure& procedure_;
  const ImageForm& form_;
  const RunFacts& facts_;
  const MethodFacts& method_;
  const Recording& recording_;
  RunFolder folder_;
  Watcher& watcher_;
  OnProgress on_progress_ = progress_to(watcher_, recording_.name);
  SavedRun saved_;
  /// The summary of a run that ends at the iterate in `saved_`.
  std::optional<Summary> kept_summary_;
  /// Whether giving up the work under way would lose no iterate.
  bool may_abandon_ = true;
  bool is_under_way_ = false;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double earlier_seconds_ = 0;
  double last_checkpoint_ = 0;
  double last_iterate_ = -INFINITY;  ///< Nothing is known of the first iteration, so it is slow.
};

}  // namespace

MethodFacts method_facts(const MethodOptions& options) {
  options.validate();
  return {name_of(options.method), name_of(options.proximity), options.max_iterations,
          Scopes(options).bounded_by_epsilon.holds};
}

OnProgress progress_to(Watcher& watcher, const std::string& name) {
  return [&](const WorkDone& done) {
    watcher.show(Preparation{name, done.task, done.count, done.total, done.counted});
  };
}

RunRecord record_procedure(Procedure& procedure, const ImageForm& form, const RunFacts& facts,
                           const Recording& recording, Watcher& watcher) {
  Recorder recorder(procedure, form, facts, recording, watcher);
  return recording.kept != nullptr ? recorder.run_in_memory(*recording.kept) : recorder.run();
}

}  // namespace suptomo
