// FBP beside its plain twin, and FDK at two sizes.

#include <suptomo/phantom.hpp>

#include "benchmarks/cases.hpp"
#include "tomography/analytic/fbp.hpp"
#include "tomography/analytic/feldkamp.hpp"

namespace suptomo {
namespace {

/// The slice has 1,024² pixels. A fan has twice the views, over a full turn.
void fbp_case(bool is_fan, bool is_plain, benchmark::State& state) {
  const Grid grid{1024, 18.0 / 1024};
  const ScanGeometry geometry = is_fan ? ScanGeometry{even_angles(1800, {0}, {360}),
                                                      grid.size,
                                                      1.6 * grid.pixel,
                                                      {},
                                                      FanBeam{40, 60}}
                                       : ScanGeometry{even_angles(900), grid.size, grid.pixel};
  const Vector sinogram = simulate(chest_phantom(grid), geometry, {.sub_rays = 2}).sinogram;
  const auto run = [&](auto method) {
    return method(geometry, patch_of(grid), sinogram, Filter::ramp);
  };
  Vector image;
  repeat(state, [&] { image = run(is_plain ? plain_fbp : fbp_on_patch); });
  if (is_plain) {
    state.counters["distance"] = (run(fbp_on_patch) - image).norm() / image.norm();
  }
}

void feldkamp_case(int size, benchmark::State& state) {
  const StackGeometry geometry{
      {even_angles(96, {0}, {360}), size, 1.5, {}, FanBeam{3.0 * size, 4.5 * size}}, size};
  const FeldkampVoxels voxels{patch_of({size, 1}), {{size, 1}, size}};
  const auto read = [&](int /*view*/) -> Vector {
    return Vector::Ones(feldkamp_rows(geometry, voxels).size() * size);
  };
  repeat(state,
         [&] { feldkamp(geometry, read, voxels, Filter::ramp, false, [](int /*views*/) {}); });
  state.counters["updates"] = {static_cast<double>(voxels.grid.voxels() * geometry.plane.views()),
                               benchmark::Counter::kIsIterationInvariantRate};
}

}  // namespace

void register_direct_cases() {
  for (const bool is_fan : {false, true}) {
    const std::string name = is_fan ? "FBP/fan" : "FBP/parallel";
    add_case(name, {.threads = 1}, std::bind_front(fbp_case, is_fan, false));
    add_case(name + "/plain", {.threads = 1}, std::bind_front(fbp_case, is_fan, true));
  }
  add_case("FDK/256", {.threads = 2}, std::bind_front(feldkamp_case, 256));
  add_case("FDK/552", {.threads = 2}, std::bind_front(feldkamp_case, 552));
}

}  // namespace suptomo
