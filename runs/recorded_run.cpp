#include "runs/recorded_run.hpp"

#include <chrono>
#include <suptomo/machine.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "runs/parameters.hpp"
#include "runs/procedures.hpp"
#include "runs/run_folder.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

/// A stop normally waits for the next iterate. If iterations take longer than this many seconds,
/// each iterate is kept in memory instead, so that the one under way can be given up.
constexpr double longest_wait = 0.2;

/// The pixels in which a solution is saved, and the data against which they are measured.
struct Measuring {
  const LinearOperator& system;
  Shape shape;
  const Vector& data;
  /// What was doubtful about the data from the start.
  std::vector<Warning> warnings{};
};

/// Follows a run: it keeps the history and the checkpoints, acts on a stop, and makes the record.
class Recorder {
 public:
  Recorder(Procedure& procedure, Measuring pixels, const MethodOptions& options,
           const Json& identity, const Recording& recording, Watcher& watcher)
      : procedure_(procedure),
        pixels_(std::move(pixels)),
        options_(options),
        record_(identity),
        recording_(recording),
        folder_(recording, identity),
        watcher_(watcher) {}

  Json run() {
    options_.validate();
    const Checkpoint resumed = resume();
    prepare_folder(recording_.folder);
    Result result = solve_until_stopped(resumed);
    const InterruptionScope while_writing(nullptr);
    procedure_.complete(result);
    review(result);
    write(result);
    return record_;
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

  Result solve_until_stopped(const Checkpoint& resumed) {
    const StopRequest stop = [&] { return may_abandon_ && watcher_.stop_requested(); };
    const Json decided_before = saved_.decided;
    try {
      const InterruptionScope scope(&stop);
      const Monitor monitor{[&](const Iteration& iteration) { return observe(iteration); },
                            resumed.numbers.empty() ? nullptr : &resumed};
      procedure_.decide(saved_.decided);
      return procedure_.run(monitor);
    } catch (const Interrupted&) {
      if (kept_summary_) {
        return {saved_.checkpoint.arrays.at("image"), *kept_summary_};
      }
      if (saved_.decided != decided_before && resumed.numbers.empty()) {
        folder_.write_checkpoint(saved_);
      }
      throw;
    }
  }

  bool observe(const Iteration& iteration) {
    const InterruptionScope while_observing(nullptr);
    const bool stop = watcher_.stop_requested();
    const bool due = seconds() - last_checkpoint_ >= recording_.checkpoint_seconds;
    const bool slow = seconds() - std::exchange(last_iterate_, seconds()) > longest_wait;
    may_abandon_ = stop || due || slow || iteration.number >= options_.max_iterations;
    if (may_abandon_) {
      keep(iteration);
    }
    if (due) {
      folder_.write_checkpoint(saved_);
      last_checkpoint_ = seconds();
    }
    if (iteration.proximity) {
      add_sample(iteration.number, *iteration.proximity, iteration.image);
    }
    if (recording_.save_every > 0 && iteration.number > 0 &&
        iteration.number % recording_.save_every == 0) {
      folder_.write_iterate(iteration.number, to_pixels(iteration.image));
    }
    watcher_.show(Progress{recording_.name, iteration.number, options_.max_iterations,
                           procedure_.epsilon(), saved_.history});
    return !stop;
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

  [[nodiscard]] Array to_pixels(const Vector& x) const {
    return {pixels_.shape, procedure_.to_pixels(x)};
  }

  void add_sample(int number, double proximity, const Vector& x) {
    if (saved_.history.empty() || saved_.history.back().iteration < number) {
      const TotalVariation variation(pixels_.shape);
      const double tv = procedure_.measures_plain_residual()
                            ? variation.value(x)
                            : variation.value(procedure_.to_pixels(x));
      saved_.history.push_back({static_cast<double>(number), seconds(), proximity, tv});
    }
  }

  /// Records the warnings, and keeps a blank image from counting as a success.
  void review(Result& result) {
    std::vector<Warning> warnings = pixels_.warnings;
    std::ranges::copy(procedure_.describe(record_), std::back_inserter(warnings));
    const std::optional<Warning> blank =
        result.summary.succeeded() ? procedure_.blank_warning(result.image) : std::nullopt;
    if (blank) {
      watcher_.warn(blank->message);
      warnings.push_back(*blank);
      result.summary.status = Status::stalled;
    }
    record_["warnings"] = warnings_json(warnings);
  }

  void write(const Result& result) {
    const Summary& summary = result.summary;
    if (summary.status == Status::interrupted) {
      watcher_.note("stopped: writing the last image and a checkpoint");
    }
    RunResults results{to_pixels(result.image), {}, saved_.history, name_of(options_.proximity)};
    const Array& image = results.image;
    const double proximity = summary.proximity;
    add_sample(summary.iterations, proximity, result.image);
    // One more projection would keep a user who has asked for a stop waiting.
    const bool residual_is_known =
        summary.status == Status::interrupted && procedure_.measures_plain_residual();
    if (!residual_is_known) {
      results.residual = residual_sinogram(pixels_.system, pixels_.data, image.values);
    }
    const double residual = results.residual ? norm(results.residual->values) : proximity;
    record_.update({{"format", record_format},
                    {"version", version},
                    {"code", solver_code},
                    {"method", name_of(options_.method)},
                    {"status", to_string(summary.status)},
                    {"residual", residual},
                    {"tv", TotalVariation(image.shape).value(image.values)},
                    {"proximity", proximity},
                    {"iterations", summary.iterations},
                    {"trials", summary.trials},
                    {"seconds", seconds()},
                    {"threads", threads()},
                    {"instruction_set", instruction_set()},
                    {"input", recording_.source}});
    if (summary.epsilon && Scopes(options_).bounded_by_epsilon.holds) {
      record_["epsilon"] = *summary.epsilon;
    }
    if (summary.lower_bound && summary.pixel_bound) {
      record_.update(
          {{"lower_bound", *summary.lower_bound}, {"pixel_bound", *summary.pixel_bound}});
    }
    const bool can_go_on =
        summary.status == Status::interrupted || summary.status == Status::iteration_limit;
    folder_.write_results(results, record_, can_go_on ? &saved_ : nullptr);
  }

  Procedure& procedure_;
  Measuring pixels_;
  const MethodOptions& options_;
  Json record_;
  const Recording& recording_;
  RunFolder folder_;
  Watcher& watcher_;
  SavedRun saved_;
  /// The summary of a run that ends at the iterate in `saved_`.
  std::optional<Summary> kept_summary_;
  /// Whether giving up the work under way would lose no iterate.
  bool may_abandon_ = true;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double earlier_seconds_ = 0;
  double last_checkpoint_ = 0;
  double last_iterate_ = -INFINITY;  ///< Nothing is known of the first iteration, so it is slow.
};

}  // namespace

Array residual_sinogram(const LinearOperator& system, const Vector& data, const Vector& image) {
  const int views = system.rows() % system.views() == 0 ? system.views() : 1;
  Array residual{{views, static_cast<int>(system.rows() / views)}, system.forward(image)};
  residual.values = data - residual.values;
  return residual;
}

Json record_run(const ScanProblem& problem, const MethodOptions& options,
                const Recording& recording, Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_preparing(&stop);
  const PixelProjector pixels(problem.geometry, problem.grid);
  require(pixels.forward(Vector::Ones(pixels.columns())).maxCoeff() > 0,
          "no ray meets the grid: check --center, --spacing and --pixel");
  const auto record = [&](const std::unique_ptr<Procedure>& procedure) {
    return Recorder(*procedure, {pixels, problem.grid, problem.sinogram, problem.warnings}, options,
                    run_identity(problem, options), recording, watcher)
        .run();
  };
  if (problem.correcting) {
    return record(
        corrected_procedure(problem, *problem.correcting, options, recording.name, watcher));
  }
  if (!problem.blob_step) {
    return record(plain_procedure(pixels, problem.sinogram, problem.grid, {}, options,
                                  recording.name, watcher));
  }
  const BlobProjector blobs(problem.geometry, blob_grid(problem.grid, *problem.blob_step));
  const auto render = [&](const Vector& x) { return blobs.render(x, problem.grid); };
  return record(plain_procedure(blobs, problem.sinogram, blobs.grid(), render, options,
                                recording.name, watcher));
}

Json record_run(const MatrixOperator& matrix, const std::string& matrix_checksum,
                const Vector& data, Shape shape, const MethodOptions& options,
                const Recording& recording, Watcher& watcher) {
  const Json geometry = {{"matrix_checksum", matrix_checksum},
                         {"views", matrix.views()},
                         {"shape", {shape.rows, shape.columns}}};
  const auto procedure = plain_procedure(matrix, data, shape, {}, options, recording.name, watcher);
  return Recorder(*procedure, {matrix, shape, data}, options, run_identity(geometry, data, options),
                  recording, watcher)
      .run();
}

}  // namespace suptomo
