// Whole runs. Ours include making the projector; the baseline's leave out making the matrix.

#include <fmt/format.h>
#include <unistd.h>

#include <future>
#include <suptomo/corrections.hpp>

#include "benchmarks/cases.hpp"
#include "io/files.hpp"
#include "io/formats/formats.hpp"
#include "io/system/process.hpp"

namespace suptomo {
namespace {

void baseline_run(benchmark::State& state) {
  const baseline::Solver solver = stored_matrix_solver();
  const SuperiorizeOptions paper;
  repeat(state, [&] {
    const baseline::Outcome outcome =
        solver.run(paper_epsilon, paper.steering_steps, paper.step_decay, paper.max_iterations);
    state.counters = {{"TV", outcome.total_variation},
                      {"passes", outcome.iterations},
                      {"trials", static_cast<double>(outcome.trials)}};
  });
}

void own_run(const MethodOptions& options, benchmark::State& state) {
  const Scan& scan = main_scan();
  repeat(state, [&] {
    const auto [image, summary] =
        reconstruct(PixelProjector(scan.geometry, head_grid), scan.sinogram, options);
    state.counters = {{"TV", TotalVariation(head_grid).value(image)},
                      {"passes", summary.iterations},
                      {"trials", static_cast<double>(summary.trials)}};
  });
}

void scaled_iteration(int size, int views, benchmark::State& state) {
  const Grid grid{size, head_grid.pixel * head_grid.size / size};
  const ScanGeometry geometry{
      .angles = even_angles(views), .rays = size * 345 / head_grid.size, .spacing = 2 * grid.pixel};
  const PixelProjector projector(geometry, grid);
  Vector image = digitize(head_phantom({.grid = grid}));
  BlockProjections algorithm(projector, projector.forward(image));
  const TotalVariation variation(grid);
  const std::unique_ptr<Steering> steering = make_steering(variation, {.first_step = 1e-4});
  repeat(state, [&] {
    steering->perturb(image);
    algorithm.apply(image);
  });
  state.counters["pixel_views"] = static_cast<double>(grid.pixels()) * views;
}

/// The chest on 1,024² pixels, with as many rays.
Scan wide_scan(const Grid& grid, int views) {
  return simulate(chest_phantom(grid), {even_angles(views), grid.size, grid.pixel},
                  {.photons = 2e4, .sub_rays = 3});
}
constexpr Grid wide_grid{1024, 20.0 / 1024};

void wide_default(int views, benchmark::State& state) {
  const Scan scan = wide_scan(wide_grid, views);
  repeat(state, [&] {
    benchmark::DoNotOptimize(reconstruct_line_integrals(scan.geometry, wide_grid, scan.sinogram, {},
                                                        {.criterion = CriterionKind::automatic}));
  });
}

void wide_sweep(int views, benchmark::State& state) {
  const Scan scan = wide_scan(wide_grid, views);
  const PixelProjector projector(scan.geometry, wide_grid);
  Art algorithm(projector, scan.sinogram);
  Vector image = algorithm.start();
  algorithm.apply(image);  // The first sweep also plans the views.
  repeat(state, [&] { algorithm.apply(image); });
}

/// Runs the program itself, `jobs` times side by side, each in an empty folder.
void program_runs(const std::string& experiment, int jobs, int threads, benchmark::State& state) {
  const std::string script =
      R"(out=$(mktemp -d); "$0" experiment "$1" --threads "$2" --out "$out"; code=$?; rm -r "$out"; exit $code)";
  repeat(state, [&] {
    std::vector<std::future<ProcessResult>> running(jobs);
    for (std::future<ProcessResult>& job : running) {
      job = std::async(std::launch::async, [&] {
        return run_process(
            {"sh", "-c", script, SUPTOMO_PROGRAM, experiment, std::to_string(threads)});
      });
    }
    for (std::future<ProcessResult>& job : running) {
      if (job.get().exit_code != 0) {
        state.SkipWithError("the program failed");
      }
    }
  });
}

/// Runs the program on copies of the paper's scan, from reading the file to writing the page.
void program_on_slices(int slices, benchmark::State& state) {
  const Path folder = std::filesystem::temp_directory_path() / fmt::format("suptomo-{}", getpid());
  const Scan& scan = main_scan();
  FileSet files;
  add_npy(files, folder / "scan.npy",
          {scan.geometry.shape(), slices, [&](int /*slice*/) { return scan.sinogram; }});
  files.commit();
  const std::string script =
      R"(cd "$1" && "$0" reconstruct scan.npy --slice-axis 0 --slice "$2" --spacing "$3" --size "$4" )"
      R"(--pixel "$5" --epsilon "$6" --threads 2 --out out && rm -r out)";
  repeat(state, [&] {
    if (run_process({"sh", "-c", script, SUPTOMO_PROGRAM, folder, slices > 1 ? "all" : "0",
                     fmt::to_string(scan.geometry.spacing), fmt::to_string(head_grid.size),
                     fmt::to_string(head_grid.pixel), fmt::to_string(paper_epsilon)})
            .exit_code != 0) {
      state.SkipWithError("the program failed");
    }
  });
  remove_all(folder);
}

}  // namespace

void register_run_cases() {
  const Machine two{.threads = 2};
  const MethodOptions paper{.method = Method::paper};
  for (const int size : {485, 863, 1534}) {
    add_case(fmt::format("more pixels/{}", size), two, std::bind_front(scaled_iteration, size, 60));
  }
  for (const int views : {60, 190, 600}) {
    add_case(fmt::format("more views/{}", views), two,
             std::bind_front(scaled_iteration, head_grid.size, views));
  }
  add_case("auto", two, std::bind_front(own_run, MethodOptions{.epsilon = paper_epsilon}));
  add_case("program/one slice", {}, std::bind_front(program_on_slices, 1))
      ->Iterations(2)
      ->Repetitions(15);
  add_long_case("program/stack", {}, std::bind_front(program_on_slices, stacked_slices), 3);

  add_case("wide ART sweep/900 views", two, std::bind_front(wide_sweep, 900));
  for (const int views : {60, 900}) {
    add_long_case(fmt::format("wide default/{} views", views), two,
                  std::bind_front(wide_default, views), 3);
  }

  for (const std::string& set : timed_instruction_sets()) {
    add_long_case(fmt::format("main run/{}/2 threads", set), {set, 2},
                  std::bind_front(own_run, paper), 3);
  }
  add_long_case(fmt::format("main run/{}/1 thread", instruction_set()), {},
                std::bind_front(own_run, paper));
  add_long_case("baseline/main run", {}, baseline_run);
  add_long_case("two jobs at once/1 thread each", {}, std::bind_front(program_runs, "fig3c", 2, 1));
  add_long_case("two jobs at once/2 threads each", {},
                std::bind_front(program_runs, "fig3c", 2, 2));
  add_long_case("all figures", {}, std::bind_front(program_runs, "all", 1, 2));
}

}  // namespace suptomo
