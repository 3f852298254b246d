// The cone-beam projector, at 256³ voxels and 60 views of 384².

#include <fmt/format.h>

#include <suptomo/volume_projector.hpp>

#include "benchmarks/cases.hpp"
#include "benchmarks/cone_baseline.hpp"

namespace suptomo {
namespace {

/// A voxel's shadow is about as large as a detector pixel, and the detector sees the whole volume.
VolumeProjector cone_projector() {
  return {{.plane = {.angles = even_angles(60, {0}, {360}),
                     .rays = 384,
                     .spacing = 1.5,
                     .fan = FanBeam{1000, 1500}},
           .rows = 384},
          {{256, 1}, 256}};
}

void count_updates(benchmark::State& state, const VolumeProjector& projector) {
  state.counters["updates"] = {static_cast<double>(projector.columns() * projector.views()),
                               benchmark::Counter::kIsIterationInvariantRate};
}

void plain_back_projection(benchmark::State& state) {
  const VolumeProjector projector = cone_projector();
  const ScanGeometry& plane = projector.geometry().plane;
  std::vector<double> radians;
  std::ranges::transform(plane.angles, std::back_inserter(radians),
                         [](Degrees angle) { return to_radians(angle).value; });
  const FanBeam fan = plane.fan.value_or(FanBeam{});
  const baseline::Cone cone{radians,
                            projector.grid().slices,
                            plane.rays,
                            static_cast<float>(projector.grid().plane.pixel),
                            static_cast<float>(plane.spacing),
                            static_cast<float>(fan.source_distance),
                            static_cast<float>(fan.detector_distance)};
  const Vector stack = Vector::Ones(projector.rows());
  Vector volume = Vector::Zero(projector.columns());
  repeat(state, [&] { baseline::back_project(cone, stack.data(), volume.data()); });
  count_updates(state, projector);
}

void cone_product(bool forward, benchmark::State& state) {
  const VolumeProjector projector = cone_projector();
  const std::vector<int> views = projector.all_views();
  Vector volume = Vector::Ones(projector.columns());
  Vector stack = Vector::Ones(projector.rows());
  repeat(state, [&] {
    forward ? projector.forward_views(views, volume, stack)
            : projector.back_views(views, stack, volume);
  });
  count_updates(state, projector);
}

}  // namespace

void register_cone_cases() {
  add_case("baseline/cone back", {}, plain_back_projection);
  for (const std::string& set : timed_instruction_sets()) {
    for (const bool forward : {true, false}) {
      for (const int count : {1, 2}) {
        add_case(fmt::format("cone {}/{}/{}", forward ? "forward" : "back", set,
                             count == 1 ? "1 thread" : "2 threads"),
                 {set, count}, std::bind_front(cone_product, forward));
      }
    }
  }
}

}  // namespace suptomo
