#include "runs/recorded_run.hpp"

#include <chrono>
#include <suptomo/machine.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "io/formats/formats.hpp"
#include "io/picture.hpp"
#include "runs/checkpoint_file.hpp"
#include "runs/parameters.hpp"
#include "runs/version.hpp"
#include "tomography/epsilon.hpp"

namespace suptomo {
namespace {

Json geometry_json(const ScanProblem& problem) {
  const ScanGeometry& geometry = problem.geometry;
  Json json = {{"angles", Json::array()},     {"rays", geometry.rays},
               {"spacing", geometry.spacing}, {"center", geometry.axis()},
               {"size", problem.grid.size},   {"pixel", problem.grid.pixel}};
  for (const Degrees angle : geometry.angles) {
    json["angles"].push_back(angle.value);
  }
  if (geometry.fan) {
    json["source_distance"] = geometry.fan->source_distance;
    json["detector_distance"] = geometry.fan->detector_distance;
  }
  if (problem.blob_step) {
    json["blobs"] = *problem.blob_step;
  }
  return json;
}

Json identity_of(Json geometry, const Vector& data, const MethodOptions& options) {
  return {{"geometry", std::move(geometry)},
          {"input_checksum", checksum(data)},
          {"parameters", parameters_json(options)}};
}

/// The system that is solved, and the pixels in which its solution is saved and measured.
struct Basis {
  const LinearOperator& system;
  Shape shape;
  const LinearOperator& pixel_system;
  Shape pixel_shape;
  std::function<Vector(const Vector&)> to_pixels = [](const Vector& x) { return x; };
};

class Recorder {
 public:
  Recorder(const Basis& basis, const Vector& data, MethodOptions options, Json identity,
           const Recording& recording, Watcher& watcher)
      : basis_(basis),
        data_(data),
        options_(std::move(options)),
        record_(identity),
        recording_(recording),
        watcher_(watcher) {
    identity["parameters"].erase("max-iterations");  // a run may be resumed to go on for longer
    saved_.identity = std::move(identity);
  }

  Json run() {
    options_.validate();
    const std::optional<Checkpoint> resumed = find_checkpoint();
    prepare_folder(recording_.folder);
    if (options_.chooses_epsilon()) {
      const EpsilonChoice choice = choose_epsilon_for(basis_.system, data_, options_);
      options_.epsilon = choice.epsilon;
      record_["epsilon_reason"] = choice.reason;
      watcher_.note(fmt::format("chose epsilon {:.4g}: {}", choice.epsilon, choice.reason));
      if (choice.epsilon > norm(data_) / 4) {
        watcher_.note("that leaves much of the data unexplained: check the geometry and --lower");
      }
    }
    const Result result = solve(basis_.system, data_, basis_.shape, options_,
                                {[&](const Iteration& iteration) { return observe(iteration); },
                                 resumed ? &*resumed : nullptr});
    write(result);
    return record_;
  }

 private:
  [[nodiscard]] Path checkpoint_file() const { return recording_.folder / "checkpoint.bin"; }

  [[nodiscard]] double seconds() const {
    return earlier_seconds_ +
           std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  std::optional<Checkpoint> find_checkpoint() {
    std::error_code ignored;
    if (recording_.resume == Resume::never || !exists(checkpoint_file(), ignored)) {
      if (recording_.resume == Resume::strictly) {
        watcher_.note(fmt::format("{} does not exist, so the run starts from the beginning",
                                  checkpoint_file().string()));
      }
      return std::nullopt;
    }
    try {
      const std::string bytes = read_file(checkpoint_file());
      return naming(checkpoint_file(), [&] { return adopt(parse_checkpoint(bytes)); });
    } catch (const InputError&) {
      if (recording_.resume == Resume::strictly) {
        throw;
      }
      return std::nullopt;
    }
  }

  Checkpoint adopt(SavedRun found) {
    // Only a user may choose to go on from what other code began.
    const bool same_code = found.identity["code"] == solver_code;
    found.identity.erase("code");
    const Json differences = Json::diff(found.identity, saved_.identity);
    const std::string where =
        differences.empty() ? "/code" : differences.front().at("path").get<std::string>();
    require(differences.empty() && (same_code || recording_.resume == Resume::strictly),
            "is of other {}: give the data and flags of that run, or leave out --resume",
            where == "/input_checksum" ? "data" : "settings (" + where.substr(1) + " differs)");
    saved_.history = std::move(found.history);
    earlier_seconds_ = last_checkpoint_ = found.checkpoint.numbers["seconds"];
    watcher_.note(fmt::format("resuming at iteration {}", found.checkpoint.numbers["iteration"]));
    return std::move(found.checkpoint);
  }

  bool observe(const Iteration& iteration) {
    const bool stop = watcher_.stop_requested();
    const bool due = seconds() - last_checkpoint_ >= recording_.checkpoint_seconds;
    if (stop || due || iteration.number >= options_.max_iterations) {
      saved_.checkpoint = iteration.checkpoint();
      saved_.identity["code"] = solver_code;
      last_checkpoint_bytes_ = checkpoint_bytes(saved_);
      saved_.checkpoint = {};
    }
    if (due) {
      write_file(checkpoint_file(), last_checkpoint_bytes_);
      last_checkpoint_ = seconds();
    }
    if (iteration.proximity) {
      add_sample(iteration.number, *iteration.proximity, iteration.image);
    }
    if (recording_.save_every > 0 && iteration.number > 0 &&
        iteration.number % recording_.save_every == 0) {
      write_array(recording_.folder / "iterates" / fmt::format("{:06}.npy", iteration.number),
                  {basis_.pixel_shape, basis_.to_pixels(iteration.image)});
    }
    watcher_.show({recording_.name, iteration.number, options_.max_iterations,
                   options_.epsilon.value_or(options_.method == Method::paper ? paper_epsilon : 0),
                   saved_.history});
    return !stop;
  }

  void add_sample(int number, double proximity, const Vector& x) {
    if (saved_.history.empty() || saved_.history.back().iteration < number) {
      const double tv = TotalVariation(basis_.pixel_shape).value(basis_.to_pixels(x));
      saved_.history.push_back({static_cast<double>(number), seconds(), proximity, tv});
    }
  }

  void write(const Result& result) {
    const Summary& summary = result.summary;
    Array image{basis_.pixel_shape, basis_.to_pixels(result.image)};
    add_sample(summary.iterations, summary.proximity, result.image);
    const std::string image_bytes = npy_bytes(image);
    record_.update({{"format", record_format},
                    {"version", version},
                    {"code", solver_code},
                    {"method", name_of(options_.method)},
                    {"status", to_string(summary.status)},
                    {"residual", Residual(basis_.pixel_system, data_).value(image.values)},
                    {"tv", TotalVariation(image.shape).value(image.values)},
                    {"proximity", summary.proximity},
                    {"iterations", summary.iterations},
                    {"trials", summary.trials},
                    {"seconds", seconds()},
                    {"threads", threads()},
                    {"instruction_set", instruction_set()},
                    {"input", recording_.source},
                    {"image_checksum", checksum(image_bytes)}});
    if (summary.epsilon && Scopes(options_).bounded_by_epsilon.holds) {
      record_["epsilon"] = *summary.epsilon;
    }
    if (summary.lower_bound && summary.pixel_bound) {
      record_.update(
          {{"lower_bound", *summary.lower_bound}, {"pixel_bound", *summary.pixel_bound}});
    }

    const Path& folder = recording_.folder;
    FileSet files;
    const bool can_go_on =
        summary.status == Status::interrupted || summary.status == Status::iteration_limit;
    if (can_go_on) {
      files.add(checkpoint_file(), last_checkpoint_bytes_);
    }
    files.add(folder / "image.npy", image_bytes);
    files.add(folder / "image.png",
              png_bytes(to_picture(
                  image, recording_.window ? *recording_.window : automatic_window(image.values))));
    if (recording_.tiff) {
      add_tiff(files, folder / "image.tif", 1, [&](Index /*page*/) { return image; });
    }
    files.add(folder / "history.csv", history_csv(saved_.history, name_of(options_.proximity)));
    files.add(folder / "run.json", to_text(record_));
    files.commit();
    std::error_code ignored;
    if (!can_go_on) {
      std::filesystem::remove(checkpoint_file(), ignored);
    }
  }

  const Basis& basis_;
  const Vector& data_;
  MethodOptions options_;
  Json record_;
  const Recording& recording_;
  Watcher& watcher_;
  SavedRun saved_;
  std::string last_checkpoint_bytes_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  double earlier_seconds_ = 0;
  double last_checkpoint_ = 0;
};

}  // namespace

Grid blob_grid(const Grid& pixels, double step) {
  require_within("blobs", step, pixels.pixel / 4, pixels.pixel * pixels.size);
  return {static_cast<int>(std::ceil(pixels.size * pixels.pixel / step - 1e-9)), step};
}

Json run_identity(const ScanProblem& problem, const MethodOptions& options) {
  return identity_of(geometry_json(problem), problem.sinogram, options);
}

std::optional<std::string> why_unfinished(const Path& folder, const Json& identity) {
  Json record = read_object(folder / "run.json");
  std::error_code ignored;
  const auto has = [&](const char* file) {
    return is_regular_file(folder / file, ignored) && !is_empty(folder / file, ignored);
  };
  if (record.empty() || !has("image.npy") || !has("history.csv")) {
    return "is missing";
  }
  if (record["status"] == to_string(Status::interrupted)) {
    return "was interrupted";
  }
  for (const auto& [key, value] : identity.items()) {
    if (record[key] != value) {
      return fmt::format("is stale: it was made {}",
                         key == "input_checksum" ? "from other data" : "with other " + key);
    }
  }
  if (record["image_checksum"] != checksum(read_file(folder / "image.npy"))) {
    return "has a changed image";
  }
  return std::nullopt;
}

Json record_run(const ScanProblem& problem, const MethodOptions& options,
                const Recording& recording, Watcher& watcher) {
  const PixelProjector pixels(problem.geometry, problem.grid);
  require(pixels.forward(Vector::Ones(pixels.columns())).maxCoeff() > 0,
          "no ray meets the grid: check --center, --spacing and --pixel");
  const auto record = [&](const Basis& basis) {
    return Recorder(basis, problem.sinogram, options, run_identity(problem, options), recording,
                    watcher)
        .run();
  };
  if (!problem.blob_step) {
    return record({pixels, problem.grid, pixels, problem.grid});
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
                  identity_of(geometry, data, options), recording, watcher)
      .run();
}

}  // namespace suptomo
