#include "experiments/workspace.hpp"

#include "core/require.hpp"
#include "runs/simulation_files.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

constexpr int small_shrink = 6;
constexpr int small_iterations = 25;

Grid coarser(const Grid& grid, int factor) {
  return {(grid.size + factor - 1) / factor, grid.pixel * factor};
}

}  // namespace

Grid Setup::grid() const { return coarser(head_grid, small ? small_shrink : 1); }

ScanGeometry Setup::geometry(DataSet data) const {
  const ScanGeometry full = data == DataSet::sparse ? sparse_geometry() : dense_geometry();
  const int factor = small ? small_shrink : 1;
  return {.angles = even_angles(full.views() / factor),
          .rays = full.rays / factor,
          .spacing = full.spacing * factor};
}

std::string Setup::label() const {
  return seed == 1 ? assumptions.name : fmt::format("{}seed{}", assumptions.name, seed);
}

MethodOptions Setup::limited(MethodOptions options) const {
  if (small) {
    options.max_iterations = std::min(options.max_iterations, small_iterations);
  }
  return options;
}

Path Workspace::folder(std::string_view kind, std::string_view name) const {
  return root_ / kind / setup_.label() / name;
}

Path Workspace::data_folder(DataSet data) const {
  return folder("data", data == DataSet::sparse ? "sparse" : "dense");
}

const Vector& Workspace::sinogram(DataSet data) {
  const std::scoped_lock lock(simulating_);
  if (!sinograms_.contains(data)) {
    sinograms_[data] = setup_.scan(data).sinogram;
  }
  return sinograms_[data];
}

ScanProblem Workspace::problem(const Run& run) {
  const Grid grid = coarser(setup_.grid(), run.pixel_factor);
  return {setup_.geometry(run.data), grid, sinogram(run.data),
          run.blob_step ? std::optional(*run.blob_step * grid.pixel) : std::nullopt};
}

Job Workspace::job(const Run& run) {
  const std::string name =
      setup_.label().empty()
          ? run.name
          : fmt::format("{} of {}", run.name,
                        setup_.assumptions.name.empty() ? fmt::format("seed {}", setup_.seed)
                                                        : setup_.label());
  const MethodOptions options = setup_.limited(run.options);
  const Path place = folder("runs", run.name);
  const auto check = [=, this] {
    Json identity = run_identity(problem(run), options);
    identity["code"] = solver_code;
    return why_unfinished(place, identity);
  };
  const auto perform = [=, this](Watcher& watcher) {
    const Recording recording{.folder = place,
                              .name = name,
                              .source = {{"seed", setup_.seed}, {"small", setup_.small}},
                              .window = narrow_window,
                              .resume = Resume::if_matching};
    const RunRecord record = record_run(problem(run), options, recording, watcher);
    if (record.status == Status::interrupted) {
      throw Interrupted();
    }
    watcher.note(fmt::format("{}: Res {:.4g}, TV {:.1f}, {} iterations, {:.1f} s", name,
                             record.residual.value_or(NAN), record.tv.value_or(NAN),
                             record.iterations, record.seconds));
  };
  return {name, check, perform,
          threads_for_slice(setup_.grid().pixels(), setup_.geometry(run.data).shape().size())};
}

void Workspace::save_data(const std::vector<Run>& runs) {
  for (const DataSet data : {DataSet::sparse, DataSet::dense}) {
    // The phantom is kept with the sparse data.
    const bool needed = data == DataSet::sparse || std::ranges::count(runs, data, &Run::data) > 0;
    if (needed && why_data_differ(data)) {
      write_simulation(data_folder(data), {StackGeometry{setup_.geometry(data)},
                                           {setup_.grid()},
                                           digitize(setup_.phantom()),
                                           sinogram(data),
                                           narrow_window});
    }
  }
}

std::optional<std::string> Workspace::why_data_differ(DataSet data) {
  const auto holds = [&](const char* file, const Vector& expected) {
    return checksum(read_array(data_folder(data) / file).values) == checksum(expected);
  };
  try {
    if (holds("sinogram.npy", sinogram(data)) && holds("phantom.npy", digitize(setup_.phantom()))) {
      return std::nullopt;
    }
    return fmt::format("{} holds other data than seed {} gives", data_folder(data).string(),
                       setup_.seed);
  } catch (const InputError&) {
    return fmt::format("{} is missing or damaged", data_folder(data).string());
  }
}

Outcome Workspace::measure(const Run& run, const Path& image_file) {
  const ScanProblem scan = problem(run);
  Array image = read_array(image_file);
  const PixelProjector projector(scan.geometry, scan.grid);
  const double residual =
      Residual(projector, read_array(data_folder(run.data) / "sinogram.npy").values)
          .value(image.values);
  const double tv = TotalVariation(scan.grid).value(image.values);
  return {run, scan.grid, std::move(image), residual, tv, {}, {}};
}

const Outcome& Workspace::outcome(const Run& run) {
  if (!outcomes_.contains(run.name)) {
    const Path place = folder("runs", run.name);
    Outcome found = measure(run, place / "image.npy");
    found.record = read_record(place);
    found.history = read_history(place / "history.csv");
    outcomes_.emplace(run.name, std::move(found));
  }
  return outcomes_.at(run.name);
}

const Outcome& Workspace::phantom() {
  const Run run{.name = "phantom", .title = "1(a), the phantom"};
  if (!outcomes_.contains(run.name)) {
    outcomes_.emplace(run.name, measure(run, data_folder(run.data) / "phantom.npy"));
  }
  return outcomes_.at(run.name);
}

}  // namespace suptomo
