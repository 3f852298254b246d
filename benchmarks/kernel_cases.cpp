// Single kernels, on one thread and the sparse geometry.

#include <fmt/format.h>

#include "benchmarks/cases.hpp"

namespace suptomo {
namespace {

void add_projector_cases(const std::string& beam, const ScanGeometry& geometry,
                         const Machine& machine) {
  using Kernel =
      std::function<void(const PixelProjector&, std::span<const int>, Vector& image, Vector& data)>;
  const auto add = [&](const char* name, const Kernel& kernel) {
    add_case(fmt::format("{}/{}/{}", name, beam, machine.instructions), machine,
             [=](benchmark::State& state) {
               const PixelProjector projector(geometry, head_grid);
               const std::vector<int> views = efficient_order(geometry.views());
               Vector image = Vector::Ones(projector.columns());
               Vector data = main_scan().sinogram;
               repeat(state, [&] { kernel(projector, views, image, data); });
             })
        ->MinTime(0.1)
        ->Repetitions(25);
  };
  add("forward", [](const PixelProjector& projector, std::span<const int> views, Vector& image,
                    Vector& data) { projector.forward_views(views, image, data); });
  add("back", [](const PixelProjector& projector, std::span<const int> views, Vector& image,
                 Vector& data) { projector.back_views(views, data, image); });
  add("sweep", [gains = Vector::Constant(geometry.shape().size(), 0.01F).eval()](
                   const PixelProjector& projector, std::span<const int> views, Vector& image,
                   Vector& data) {
    projector.sweep({views, data, gains}, image);
  });
}

void steering_steps(benchmark::State& state) {
  const TotalVariation variation(head_grid);
  const StepSizes sizes{.steps = SuperiorizeOptions{}.steering_steps, .first_step = 1e-4};
  const Vector start = PixelProjector(main_scan().geometry, head_grid).back(main_scan().sinogram);
  Vector image;
  repeat(state, [&] {
    image = start;
    if (variation.steer(image, sizes) != 0) {
      state.SkipWithError("a step was rejected");
    }
  });
}

void proximal_step(benchmark::State& state) {
  const std::unique_ptr<ProximalMap> map = TotalVariation(head_grid).proximal_map();
  Vector image = digitize(head_phantom());
  repeat(state, [&] { map->apply(image, 1e-6); });
}

void blob_sweep(bool plain, benchmark::State& state) {
  const BlobProjector projector(main_scan().geometry, head_grid);
  const std::vector<int> views = efficient_order(projector.views());
  const Vector gains = Vector::Constant(projector.rows(), 0.01F);
  const Sweep art{views, main_scan().sinogram, gains, 1, true};
  Vector image = Vector::Zero(projector.columns());
  repeat(state,
         [&] { plain ? projector.Projector::sweep(art, image) : projector.sweep(art, image); });
}

}  // namespace

void register_kernel_cases() {
  add_case("baseline/forward", {}, [](benchmark::State& state) {
    baseline::Solver solver = stored_matrix_solver();
    repeat(state, [&] { benchmark::DoNotOptimize(solver.forward()); });
  });
  add_case("baseline/back", {}, [](benchmark::State& state) {
    baseline::Solver solver = stored_matrix_solver();
    repeat(state, [&] { benchmark::DoNotOptimize(solver.back()); });
  });
  // A clinical scanner's distances, with the same pitch at the axis.
  ScanGeometry fan = sparse_geometry();
  fan.fan = FanBeam{54, 95};
  fan.spacing *= 95.0 / 54;
  for (const std::string& set : timed_instruction_sets()) {
    add_projector_cases("parallel", sparse_geometry(), {set});
    add_projector_cases("fan", fan, {set});
    add_case("20 steering steps/" + set, {set}, steering_steps);
    add_case("proximal step/" + set, {set}, proximal_step);
  }
  add_case("blob sweep", {}, std::bind_front(blob_sweep, false));
  add_case("blob sweep/plain", {}, std::bind_front(blob_sweep, true));
  add_case("simulator", {}, [](benchmark::State& state) {
    repeat(state, [] { benchmark::DoNotOptimize(simulate(head_phantom(), sparse_geometry())); });
  });
}

}  // namespace suptomo
