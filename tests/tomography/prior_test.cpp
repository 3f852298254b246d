#include <suptomo/volume_phantom.hpp>

#include "solvers/criteria/directional_variation.hpp"
#include "tests/support/flawed_scans.hpp"
#include "tests/support/objects.hpp"
#include "tomography/calibrate/diagnosis.hpp"
#include "tomography/calibrate/hardening_strength.hpp"
#include "tomography/preprocess/hardening.hpp"
#include "tomography/prior/disc.hpp"
#include "tomography/prior/materials.hpp"

namespace suptomo {
namespace {

Disc disc_of(const ScanGeometry& geometry, const Vector& sinogram) {
  return enclosing_disc({{.geometry = geometry, .measured = {sinogram}}}).disc;
}

TEST_CASE("a round object's outline is found from a narrow arc", "[tomography]") {
  ScanGeometry geometry{even_angles(30, {70}, {100}), 128, 3.0 / 128, {}, FanBeam{6, 9}};
  const Disc disc = disc_of(geometry, measure(disc_with_holes(), geometry, 1e5).array() + 0.02F);
  CHECK((disc.center - Eigen::Vector2d(0.04, -0.03)).norm() < 0.005);
  CHECK(disc.radius == Approx(0.85).margin(0.003));
  CHECK(disc.shares({100, 0.02}).sum() * 0.02 * 0.02 ==
        Approx(std::numbers::pi * 0.85 * 0.85).epsilon(0.01));
}

TEST_CASE("the disc holds an object that is not round", "[tomography]") {
  const ScanGeometry geometry = unit_scan(96, 40);
  const Grid grid = unit_grid(geometry);
  const std::vector<Object> objects =
      GENERATE(std::vector<Object>{{.x = 0.2, .u = 0.6, .v = 0.2, .angle = {30}}},
               std::vector{round_object(0.5, 0.3, 0.05, 2), round_object(-0.2, 0, 0.1, 1)},
               std::vector{round_object(0, 0.1, 0.7, 2), round_object(0, 0.1, 0.66, -2)});
  const Disc disc = disc_of(geometry, measure(objects, geometry, 1e5));
  const Vector truth = digitize({objects, grid});
  CHECK(truth.dot(disc.shares(grid)) > 0.995 * truth.sum());
  CHECK(disc.radius < 0.76);
  CHECK_THROWS_WITH(disc_of(geometry, Vector::Zero(geometry.shape().size())), Says("mask"));
}

TEST_CASE("a round object's chords show the hardening", "[tomography]") {
  const ScanGeometry geometry = unit_scan(128, 30, 40);
  const Vector straight = measure(disc_with_holes(), geometry, 1e6);
  CHECK(find_hardening(geometry, straight, {.within_disc = true}) == std::vector{0.0});
  // The beam has two energies.
  Measurements hard{
      -((-1.4F * straight.array()).exp() / 2 + (-0.6F * straight.array()).exp() / 2).log()};
  CHECK(relative_error(hard.sinogram, straight) > 0.08);
  correct_hardening(hard, find_hardening(geometry, hard.sinogram, {.material_count = 2}));
  CHECK(relative_error(hard.sinogram, straight) < 0.015);
}

TEST_CASE("materials are found, named and pushed toward", "[tomography]") {
  Vector image = Dice(2).vector(3000, -0.05, 0.05);
  image.segment(1000, 1500).array() += 1;
  image.tail(200).array() += 2.5F;
  const std::vector<double> found = find_materials(image, 3, true);
  CHECK_THAT(found, Catch::Matchers::Approx(std::vector{0.0, 1.0, 2.5}).margin(0.01));
  CHECK_NOTHROW(material_labels(image, find_materials(Vector::Ones(9), 3, false)));

  Vector values{{-1, 0.25F, 0.5F, 0.98F, 1.5F, 2.5F, 4}};
  CHECK(material_labels(values, {0, 1, 3}) == std::vector<std::uint8_t>{0, 0, 0, 1, 1, 2, 2});
  push_to_materials(values, {0, 1, 3}, 0.1);
  CHECK(relative_error(values, Vector{{-1, 0.2F, 0.5F, 1, 1.45F, 2.55F, 4}}) < 1e-6);
}

TEST_CASE("directional TV lowers a step by its weight along each axis", "[tomography]") {
  // The proximal map of w TV moves both halves of a step toward each other, by w over their width.
  constexpr int side = 12;
  const bool is_volume = GENERATE(false, true);
  const bool runs_down = GENERATE(false, true);
  const Ellipse ellipse{1, 0, 0.4F};
  const auto map = is_volume ? directional_variation_map(std::array{side, side, 1}, ellipse)
                             : directional_variation_map(Shape{side, side}, ellipse);
  const Vector step = Vector::NullaryExpr(Index{side} * side, [&](Index at) {
    return (runs_down ? at / side : at % side) < side / 2 ? 1.0F : 0.0F;
  });
  Vector x;
  for (int call = 0; call < 600; ++call) {
    x = step;
    map->apply(x, 0.3);
  }
  CHECK(1 - x[0] == Approx((runs_down ? 0.4 : 1) * 0.3 / 6).epsilon(0.1));
}

TEST_CASE("a gap in the directions gets a warning, and even views do not", "[tomography]") {
  const auto is_warned = [](int views, double span) {
    return check_coverage({even_angles(views, {17}, {17 + span}), 8, 1}).has_value();
  };
  CHECK(is_warned(60, 36));
  CHECK(is_warned(100, 140));
  CHECK(is_warned(5, 180));
  CHECK(!is_warned(100, 160));
  for (int views = 6; views < 14; ++views) {
    CHECK(!is_warned(views, 180));
    CHECK(!is_warned(views, -360));
  }
}

TEST_CASE("each piece of knowledge improves a narrow arc", "[tomography][long]") {
  const ScanGeometry geometry = unit_scan(64, 40, 50);
  const Grid grid = unit_grid(geometry);
  const Vector data = measure(disc_with_holes(), geometry, 1e5);
  const Vector truth = digitize({disc_with_holes(), grid});
  const auto error_with = [&](const PriorKnowledge& prior) {
    const InformedResult result = reconstruct_with_prior(geometry, grid, data, prior);
    CHECK(result.fit.summary.succeeded());
    CHECK(codes_of(result.fit.warnings) == "coverage");
    return relative_error(result.fit.image, truth);
  };
  const double without = error_with({});
  CHECK(without < relative_error(reconstruct_line_integrals(geometry, grid, data).image, truth));
  const double in_disc = error_with({.within_disc = true});
  CHECK(in_disc < 0.8 * without);
  CHECK(error_with({.mask = digitize({{disc_with_holes()[0]}, grid})}) < 0.9 * without);
  CHECK(error_with({.materials = {0, 1}}) < 0.8 * without);
  CHECK(error_with({.within_disc = true, .material_count = 2}) < 0.6 * in_disc);
}

TEST_CASE("a mask that the shadows contradict gets a warning", "[tomography]") {
  const ScanGeometry geometry = unit_scan(40, 20);
  const Grid grid = unit_grid(geometry);
  const Object object = round_object(0.1, 0.3, 0.4, 1);
  const Vector data = measure({object}, geometry, GENERATE(3e2, 1e5));
  const auto codes_with = [&](const Object& outline) {
    return codes_of(
        reconstruct_with_prior(geometry, grid, data, {.mask = digitize({{outline}, grid})})
            .fit.warnings);
  };
  CHECK(codes_with(object).empty());
  CHECK(codes_with(round_object(0.1, -0.3, 0.4, 1)) == "support");
  CHECK(codes_with(round_object(0.1, 0.3, 0.2, 1)) == "support");
  CHECK_THROWS_WITH(codes_with(round_object(5, 0, 0.1, 1)), Says("0 everywhere"));
}

TEST_CASE("an object may go on where its mask meets the grid's border", "[tomography]") {
  const ScanGeometry geometry = unit_scan(48, 40);
  const Grid grid = unit_grid(geometry);
  const std::vector objects = {round_object(0.1, 0, 1.6, 0.5), round_object(0.2, 0.1, 0.3, 0.5)};
  const Vector data = measure(objects, geometry, 1e5);
  const Vector free = reconstruct_with_prior(geometry, grid, data, {}).fit.image;
  const Vector masked =
      reconstruct_with_prior(geometry, grid, data, {.mask = Vector::Ones(grid.pixels())}).fit.image;
  CHECK(relative_error(masked, free) < 1e-3);

  const Vector inner = digitize({{round_object(0, 0, 0.7, 1)}, grid});
  CHECK_THAT(codes_of(reconstruct_with_prior(geometry, grid, data, {.mask = inner}).fit.warnings),
             Says("support"));
}

TEST_CASE("a volume takes a support and materials too", "[tomography][long]") {
  const StackGeometry geometry{
      .plane = {even_angles(20, {0}, {70}), 40, 3.0 / 40, {}, FanBeam{6, 9}}, .rows = 40};
  const VolumeGrid grid{{40, 2.0 / 40}, 40};
  const std::vector<Ellipsoid> ball = {
      {.radii = {0.7, 0.7, 0.7}},
      {.center = {0.2, 0.1, 0.1}, .radii = {0.2, 0.2, 0.3}, .density = -1}};
  const Vector data = simulate(ball, geometry, {.photons = 1e4, .sub_rays = 4, .scatter = 0});
  const Vector truth = digitize(ball, grid);
  const auto fit = [&](const PriorKnowledge& prior) {
    return reconstruct_volume_with_prior(geometry, grid, data, prior);
  };
  const double without = relative_error(fit({}).fit.image, truth);
  CHECK(relative_error(fit({.within_disc = true, .materials = {0, 1}}).fit.image, truth) <
        0.8 * without);

  const Vector mask = digitize({ball[0]}, grid);
  const InformedResult masked = fit({.mask = mask, .material_count = 2});
  CHECK(masked.materials.at(1) == Approx(1).epsilon(0.06));
  CHECK(relative_error(masked.fit.image, truth) < 0.8 * without);
  CHECK((mask.array() == 0).select(masked.fit.image, 0).isZero(0));
}

}  // namespace
}  // namespace suptomo
