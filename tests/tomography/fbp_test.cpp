#include "tomography/analytic/fbp.hpp"

#include "tests/support/testing.hpp"
#include "tomography/analytic/gridding.hpp"
#include "tomography/analytic/ray_weights.hpp"
#include "tomography/analytic/rebinning.hpp"

namespace suptomo {
namespace {

Vector noisy_chest(const ScanGeometry& geometry, const Grid& grid, double photons) {
  return simulate(chest_phantom(grid), geometry, {.photons = photons}).sinogram;
}

TEST_CASE("FBP's sums are those of its twin, on every instruction set", "[tomography]") {
  const MachineGuard guard;
  Dice dice(29);
  for (int round = 0; round < 12; ++round) {
    ScanGeometry geometry{.rays = 20 + dice.below(60), .spacing = dice.between(0.5, 2)};
    for (int view = 3 + dice.below(70); view > 0; --view) {
      geometry.angles.push_back({dice.between(-400, 400)});
    }
    geometry.center = geometry.rays * dice.between(0.3, 0.7);
    const Patch patch{{1 + dice.below(50), 1 + dice.below(50)},
                      std::exp(dice.between(-1.5, 1.5)),
                      dice.between(-9, 9),
                      dice.between(-9, 9)};
    if (round % 2 == 1) {
      const double distance = patch.radius() * dice.between(1.1, 6);
      geometry.fan = FanBeam{distance, 1.5 * distance};
    }
    const Vector sinogram = dice.vector(geometry.shape().size());
    const auto filter = static_cast<Filter>(round / 2);
    const Vector expected = plain_fbp(geometry, patch, sinogram, filter);
    for (const InstructionSet set : available_sets()) {
      CAPTURE(round, name_of(set));
      cap_instruction_set(std::string(name_of(set)));
      CHECK(relative_error(fbp_on_patch(geometry, patch, sinogram, filter), expected) < 1e-4);
    }
  }
}

TEST_CASE("gridding gives the twin's image, wherever the pixels lie", "[tomography]") {
  Dice dice(3);
  const Grid grid{64, 18.0 / 64};
  for (int round = 0; round < 6; ++round) {
    ScanGeometry geometry{
        even_angles(50 + dice.below(50), {dice.between(0, 90)}, {round < 3 ? 360.0 : -170.0}),
        70 + round, grid.pixel, dice.between(33, 38)};
    const Patch patch{{20 + dice.below(50), 20 + dice.below(50)},
                      grid.pixel * dice.between(0.5, 1.6),
                      dice.between(-2, 2),
                      dice.between(-2, 2)};
    const Vector sinogram = noisy_chest(geometry, grid, 2e4);
    const auto window = static_cast<Filter>(round);
    const RayWeights weights(geometry, false);
    Eigen::ArrayXXf views = sinogram.reshaped(geometry.rays, geometry.views());
    for (int view = 0; view < geometry.views(); ++view) {
      views.col(view) *= weights.of_view(view);
    }
    CAPTURE(round);
    CHECK(relative_error(
              back_project_by_gridding(geometry, patch, views, {geometry, window, patch.radius()}),
              plain_fbp(geometry, patch, sinogram, window)) < 0.01);
  }
}

void compare_rebinned(int size, int views, double span, double center, Filter filter) {
  CAPTURE(size, views, span, center);
  const Grid grid{size, 18.0 / size};
  const int rays = center > 0.4 ? size * 25 / 18 : size;
  const ScanGeometry geometry{even_angles(views, {17}, {17 + span}), rays, 1.44 * grid.pixel,
                              center * rays, FanBeam{35, 56}};
  REQUIRE(rebinning_pays(geometry));
  const Vector sinogram =
      simulate(chest_phantom(grid), geometry, {.photons = 1e5, .sub_rays = 3}).sinogram;
  const Range inner{size / 7, size - size / 7};
  const Patch patch = patch_of(grid).cropped(inner, inner);
  const Vector image = fbp_on_patch(geometry, patch, sinogram, filter);
  const Vector twin = plain_fbp(geometry, patch, sinogram, filter);
  const Vector truth = cut_out(digitize(chest_phantom(grid)), grid, patch);
  CHECK(relative_error(image, twin) < 0.02);
  CHECK(relative_error(image, truth) == Approx(relative_error(twin, truth)).epsilon(0.1));
}

TEST_CASE("a fan of many views is rebinned to nearly the twin's image", "[tomography][long]") {
  compare_rebinned(72, 1200, 360, 0.493, Filter::ramp);
  compare_rebinned(72, 1201, -231.3, 0.51, Filter::hann);
  compare_rebinned(72, 1300, 360, 0.285, Filter::ramp);
  compare_rebinned(300, 1200, 360, 0.498, Filter::ramp);
}

TEST_CASE("a large slice is gridded, and a region of it matches the crop", "[tomography][long]") {
  const MachineGuard guard;
  const Grid grid{400, 18.0 / 400};
  const ScanGeometry geometry{even_angles(500), 400, grid.pixel};
  const Patch whole = patch_of(grid);
  const Patch region = whole.cropped({120, 170}, {201, 290});
  REQUIRE(gridding_pays(geometry, whole, {geometry, Filter::ramp, whole.radius()}));
  REQUIRE(!gridding_pays(geometry, region, {geometry, Filter::ramp, region.radius()}));
  const Vector sinogram = noisy_chest(geometry, grid, 1e5);
  const Vector image = filtered_back_projection(geometry, grid, sinogram);
  CHECK(relative_error(image, plain_fbp(geometry, whole, sinogram, Filter::ramp)) < 0.02);
  CHECK(relative_error(fbp_on_patch(geometry, region, sinogram, Filter::ramp),
                       cut_out(image, grid, region)) < 0.02);
  set_threads(1);
  CHECK(same_bits(filtered_back_projection(geometry, grid, sinogram), image));
}

TEST_CASE("each window keeps a disc's value, and passes less noise than the one before",
          "[tomography]") {
  const Grid grid{41, 1};
  const ScanGeometry geometry{even_angles(60), 41, 1};
  const Vector disc = Vector::NullaryExpr(geometry.shape().size(), [](Index at) {
    return 2 * std::sqrt(std::max(15.0F * 15 - std::pow(at % 41 - 20.0F, 2.0F), 0.0F));
  });
  const Vector noise = Dice(1).vector(disc.size());
  double before = INFINITY;
  for (const Filter filter : {Filter::ramp, Filter::shepp_logan, Filter::cosine, Filter::hamming,
                              Filter::hann, Filter::parzen}) {
    CHECK(filtered_back_projection(geometry, grid, disc, filter)[grid.pixels() / 2] ==
          Approx(1).margin(0.01));
    const double passed = filtered_back_projection(geometry, grid, noise, filter).norm();
    CHECK(passed < before);
    before = passed;
  }
}

}  // namespace
}  // namespace suptomo
