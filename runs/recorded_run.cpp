#include "runs/recorded_run.hpp"

#include <chrono>
#include <suptomo/machine.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "runs/parameters.hpp"
#include "runs/run_folder.hpp"
#include "runs/version.hpp"
#include "tomography/epsilon.hpp"

namespace suptomo {
namespace {

/// A stop normally waits for the next iterate. If iterations take longer than this many seconds,
/// each iterate is kept in memory instead, so that the one under way can be given up.
constexpr double longest_wait = 0.2;

/// The system that is solved, and the pixels in which its solution is saved and measured.
struct Basis {
  const LinearOperator& system;
  Shape shape;
  const LinearOperator& pixel_system;
  Shape pixel_shape;
  /// Turns a solution into pixels. It is empty if the unknowns are the pixels.
  std::function<Vector(const Vector&)> render{};
  /// The scan, if its flaws are to be fitted too.
  const ScanProblem* flawed_scan = nullptr;
};

/// Follows a run: it keeps the history and the checkpoints, acts on a stop, and makes the record.
class Recorder {
 public:
  Recorder(Basis basis, const Vector& data, MethodOptions options, const Json& identity,
           const Recording& recording, Watcher& watcher)
      : basis_(std::move(basis)),
        data_(data),
        options_(std::move(options)),
        record_(identity),
        recording_(recording),
        folder_(recording, identity),
        watcher_(watcher) {}

  Json run() {
    options_.validate();
    const Checkpoint resumed = resume();
    prepare_folder(recording_.folder);
    const Result result = solve_until_stopped(resumed);
    const InterruptionScope while_writing(nullptr);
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

  void settle_epsilon() {
    if (!saved_.decided["epsilon"].is_number()) {
      const EpsilonChoice choice =
          choose_epsilon_for(basis_.system, data_, options_, [&](int pass) {
            watcher_.show(Preparation{recording_.name, "choosing epsilon", pass, trial_passes});
          });
      saved_.decided = {{"epsilon", choice.epsilon}, {"reason", choice.reason}};
      decision_is_new_ = true;
    }
    const double epsilon = saved_.decided.at("epsilon");
    const std::string reason = saved_.decided.value("reason", "");
    options_.epsilon = epsilon;
    record_["epsilon_reason"] = reason;
    watcher_.note(fmt::format("chose epsilon {:.4g}: {}", epsilon, reason));
    if (epsilon > norm(data_) / 4) {
      watcher_.note("that leaves much of the data unexplained: check the geometry and --lower");
    }
  }

  Result solve_with_corrections(const ScanProblem& scan, const Correcting& correcting,
                                const Monitor& monitor) {
    const OnPass show = [&](std::string_view task, int pass) {
      watcher_.show(Preparation{recording_.name, task, pass});
    };
    if (!saved_.decided.contains("plan")) {
      saved_.decided["plan"] = plan_json(
          correcting.shared_plan ? correcting.shared_plan(show)
                                 : plan_fit(scan.geometry, scan.grid, {&correcting.readings, 1},
                                            correcting.request, options_, show));
      decision_is_new_ = true;
    }
    record_["plan"] = saved_.decided["plan"];
    corrected_ = std::make_unique<CorrectedRun>(scan.geometry, scan.grid, correcting.readings,
                                                plan_from(record_["plan"]), options_);
    basis_.render = std::bind_front(&CorrectedRun::crop, corrected_.get());
    return corrected_->run(monitor, show);
  }

  Result solve_until_stopped(const Checkpoint& resumed) {
    const StopRequest stop = [&] { return may_abandon_ && watcher_.stop_requested(); };
    try {
      const InterruptionScope scope(&stop);
      const Monitor monitor{[&](const Iteration& iteration) { return observe(iteration); },
                            resumed.numbers.empty() ? nullptr : &resumed};
      if (basis_.flawed_scan != nullptr && basis_.flawed_scan->correcting) {
        return solve_with_corrections(*basis_.flawed_scan, *basis_.flawed_scan->correcting,
                                      monitor);
      }
      if (options_.chooses_epsilon()) {
        settle_epsilon();
      }
      return solve(basis_.system, data_, basis_.shape, options_, monitor);
    } catch (const Interrupted&) {
      if (kept_summary_) {
        return {saved_.checkpoint.arrays.at("image"), *kept_summary_};
      }
      if (decision_is_new_ && resumed.numbers.empty()) {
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
    watcher_.show(Progress{recording_.name, iteration.number, options_.max_iterations, epsilon(),
                           saved_.history});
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
                     .epsilon = epsilon()};
  }

  static double trials_in(const Checkpoint& checkpoint) {
    const auto found = checkpoint.numbers.find("steering.trials");
    return found != checkpoint.numbers.end() ? found->second : 0;
  }

  [[nodiscard]] double epsilon() const {
    if (corrected_) {
      return corrected_->epsilon();
    }
    return options_.epsilon.value_or(options_.method == Method::paper ? paper_epsilon : 0);
  }

  [[nodiscard]] Array to_pixels(const Vector& x) const {
    return {basis_.pixel_shape, basis_.render ? basis_.render(x) : x};
  }

  void add_sample(int number, double proximity, const Vector& x) {
    if (saved_.history.empty() || saved_.history.back().iteration < number) {
      const TotalVariation variation(basis_.pixel_shape);
      const double tv = basis_.render ? variation.value(basis_.render(x)) : variation.value(x);
      saved_.history.push_back({static_cast<double>(number), seconds(), proximity, tv});
    }
  }

  /// An iterate that was kept without its proximity gets it here.
  [[nodiscard]] double proximity_of(const Result& result) const {
    if (!std::isnan(result.summary.proximity)) {
      return result.summary.proximity;
    }
    return options_.proximity == ProximityKind::kullback_leibler
               ? KullbackLeibler(basis_.system, data_).value(result.image)
               : Residual(basis_.system, data_).value(result.image);
  }

  void write(const Result& result) {
    const Summary& summary = result.summary;
    if (summary.status == Status::interrupted) {
      watcher_.note("stopped: writing the last image and a checkpoint");
    }
    const Array image = to_pixels(result.image);
    const double proximity = proximity_of(result);
    add_sample(summary.iterations, proximity, result.image);
    // One more projection would keep a user who has asked for a stop waiting.
    const bool residual_is_known = summary.status == Status::interrupted && !basis_.render &&
                                   options_.proximity == ProximityKind::residual;
    const double residual =
        residual_is_known ? proximity : Residual(basis_.pixel_system, data_).value(image.values);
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
    if (corrected_) {
      const std::vector<FoundFlaw> flaws = corrected_->found_flaws();
      record_["corrections"] = flaws_json(flaws);
      watcher_.note(recording_.name + (recording_.name.empty() ? "" : ": ") + flaws_line(flaws));
    }
    const bool can_go_on =
        summary.status == Status::interrupted || summary.status == Status::iteration_limit;
    folder_.write_results(image, history_csv(saved_.history, name_of(options_.proximity)), record_,
                          can_go_on ? &saved_ : nullptr);
  }

  Basis basis_;
  const Vector& data_;
  MethodOptions options_;
  Json record_;
  const Recording& recording_;
  RunFolder folder_;
  Watcher& watcher_;
  SavedRun saved_;
  std::unique_ptr<CorrectedRun> corrected_;
  /// The summary of a run that ends at the iterate in `saved_`.
  std::optional<Summary> kept_summary_;
  /// Whether giving up the work under way would lose no iterate.
  bool may_abandon_ = true;
  bool decision_is_new_ = false;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double earlier_seconds_ = 0;
  double last_checkpoint_ = 0;
  double last_iterate_ = -INFINITY;  ///< Nothing is known of the first iteration, so it is slow.
};

}  // namespace

Json record_run(const ScanProblem& problem, const MethodOptions& options,
                const Recording& recording, Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_preparing(&stop);
  const PixelProjector pixels(problem.geometry, problem.grid);
  require(pixels.forward(Vector::Ones(pixels.columns())).maxCoeff() > 0,
          "no ray meets the grid: check --center, --spacing and --pixel");
  const auto record = [&](const Basis& basis) {
    return Recorder(basis, problem.sinogram, options, run_identity(problem, options), recording,
                    watcher)
        .run();
  };
  if (!problem.blob_step) {
    return record({pixels, problem.grid, pixels, problem.grid, {}, &problem});
  }
  const BlobProjector blobs(problem.geometry, blob_grid(problem.grid, *problem.blob_step));
  return record({blobs, blobs.grid(), pixels, problem.grid,
                 [&](const Vector& x) { return blobs.render(x, problem.grid); }});
}

Json record_run(const MatrixOperator& matrix, const std::string& matrix_checksum,
                const Vector& data, Shape shape, const MethodOptions& options,
                const Recording& recording, Watcher& watcher) {
  const Json geometry = {{"matrix_checksum", matrix_checksum},
                         {"views", matrix.views()},
                         {"shape", {shape.rows, shape.columns}}};
  return Recorder({matrix, shape, matrix, shape}, data, options,
                  run_identity(geometry, data, options), recording, watcher)
      .run();
}

}  // namespace suptomo
