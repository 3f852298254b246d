#include "tests/support/flawed_scans.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

TEST_CASE("the center is found despite truncation, rings, drift and zingers", "[tomography]") {
  const Flaws flaws{.rings = true, .drift = true, .outliers = true};
  for (ChestScan wanted :
       {ChestScan{.center = 50.3}, ChestScan{.views = 120, .width = 11, .center = 44.8},
        ChestScan{.views = 61, .span = 360, .width = 11, .center = 52.6},
        ChestScan{.span = 360, .width = 11, .center = 43.1, .fan = true}}) {
    wanted.flaws = flaws;
    auto [geometry, sinogram] = wanted.make().scan;
    geometry.center.reset();
    CHECK(find_center(geometry, sinogram) == Approx(wanted.center.value_or(0)).margin(0.3));
  }
}

TEST_CASE("a half acquisition gives the whole object", "[tomography]") {
  const bool fan = GENERATE(false, true);
  const double center = fan ? 42.3 : 5.6;
  auto [geometry, sinogram] =
      ChestScan{.rays = 48, .views = 100, .span = 360, .width = 11, .center = center, .fan = fan}
          .make()
          .scan;
  geometry.center.reset();
  geometry.center = find_center(geometry, sinogram);
  CHECK(geometry.axis() == Approx(center).margin(0.5));
  CHECK(is_half_acquisition(geometry, sinogram));
  CHECK(!is_truncated(geometry, sinogram));
  const Grid grid = whole_field(geometry, geometry.spacing_at_axis());
  CHECK(grid.size * grid.pixel > 18);
  const Vector truth = digitize(chest_phantom(grid), 4);
  const Vector image = filtered_back_projection(geometry, grid, sinogram);
  const Vector seen = digitize({.objects = {{.u = 9, .v = 9}}, .grid = grid}, 1);
  CHECK(relative_error(image.cwiseProduct(seen), truth) < 0.15);
  if (!fan) {
    const CorrectedResult result = reconstruct_line_integrals(geometry, grid, sinogram);
    CHECK(relative_error(result.image, truth) < 0.12);
    CHECK(result.warnings.empty());
  }
}

}  // namespace
}  // namespace suptomo
