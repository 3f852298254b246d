#include "tomography/calibrate/diagnosis.hpp"

#include "tests/support/flawed_scans.hpp"
#include "tomography/calibrate/causes.hpp"

namespace suptomo {
namespace {

void expect_cause(const Scan& scan, const Vector& counts, const std::string& code, bool fatal,
                  const std::string& cure) {
  const Diagnosis found = find_cause(scan.geometry, {scan.sinogram, counts}, {}, false);
  REQUIRE(codes_of(found.warnings) == code);
  CHECK(found.is_fatal == fatal);
  CHECK_THAT(found.warnings.front().message, Says(cure));
}

TEST_CASE("each cause of a misfit is named, with its cure", "[tomography]") {
  Scan scan = ChestScan{.flaws = {.rings = true, .drift = true, .outliers = true}}.make().scan;
  SECTION("the axis is elsewhere") {
    scan = ChestScan{.center = 51}.make().scan;
    scan.geometry.center.reset();
    expect_cause(scan, {}, "center", false, "not at 47.50: give --center 5");
  }
  SECTION("the axis is a little off on a wide detector") {
    scan = ChestScan{.rays = 600, .views = 20, .span = 360}.make().scan;
    scan.geometry.center = 301;
    expect_cause(scan, {}, "center", false, "--center 299.");
  }
  SECTION("a full turn is taken for half a turn, about another axis") {
    scan = ChestScan{.span = 360, .center = 44}.make().scan;
    scan.geometry = {even_angles(60), 96, scan.geometry.spacing};
    expect_cause(scan, {}, "angles", true, "--angles=0:360");
  }
  SECTION("half a turn is taken for a full one") {
    scan.geometry.angles = even_angles(60, {0}, {360});
    expect_cause(scan, {}, "angles", true, "--angles=0:180");
  }
  SECTION("radians are taken for degrees") {
    scan.geometry.angles = even_angles(60, {0}, {std::numbers::pi});
    expect_cause(scan, {}, "angles", true, "--radians");
  }
  SECTION("the fan turned the other way") {
    scan = ChestScan{.span = -360, .fan = true}.make().scan;
    scan.geometry.angles = even_angles(60, {0}, {360});
    expect_cause(scan, {}, "rotation", false, "--angles=0:-360");
  }
  SECTION("the sign is wrong") {
    scan.sinogram *= -1;
    expect_cause(scan, {}, "sign", true, "--negate");
  }
  SECTION("the flat field has another shape") {
    scan.sinogram.reshaped(96, 60).colwise() += Vector::LinSpaced(96, -0.6F, 0.6F);
    expect_cause(scan, (-scan.sinogram).array().exp(), "flat", true, "--flat");
  }
  SECTION("the flat field is too dim") {
    scan.sinogram.array() -= 1;
    expect_cause(scan, (-scan.sinogram).array().exp(), "flat", false, "--open-beam");
  }
  SECTION("the flat field is no beam at all") {
    scan.sinogram.array() -= 10;
    expect_cause(scan, (-scan.sinogram).array().exp(), "flat", true, "--open-beam");
  }
  SECTION("some views are out of place") {
    std::swap_ranges(scan.geometry.angles.begin() + 5, scan.geometry.angles.begin() + 15,
                     scan.geometry.angles.begin() + 35);
    expect_cause(scan, {}, "misfit", false, "Check --angles");
  }
}

TEST_CASE("fifty clean scans of differing size, views and dose get no warning",
          "[tomography][long]") {
  for (unsigned seed = 1; seed <= 50; ++seed) {
    Dice dice(seed);
    const bool fan = seed % 5 == 0;
    const ChestScan wanted{.rays = 32 + dice.below(160),
                           .views = 12 + dice.below(90),
                           .span = fan || seed % 4 == 0 ? 360.0 : 180.0,
                           .width = dice.between(19, 30),
                           .fan = fan,
                           .photons = std::pow(10, dice.between(2.7, 7)),
                           .seed = seed};
    FlawedSimulation made = wanted.make();
    if (seed % 2 == 0) {
      made = simulate_flawed(
          head_phantom({.seed = seed, .grid = wanted.grid(), .inhomogeneity = 0}),
          made.scan.geometry, {.photons = wanted.photons, .seed = seed, .sub_rays = 3}, {});
    }
    const auto& [geometry, sinogram] = made.scan;
    CAPTURE(seed, wanted.rays, wanted.views, wanted.photons);
    const Vector flat = Vector::Constant(wanted.rays, static_cast<float>(made.flat));
    const MethodOptions brief{.max_iterations = 0};
    const CorrectedResult result =
        seed % 3 == 0 ? reconstruct_line_integrals(geometry, wanted.grid(), sinogram, {}, brief)
                      : reconstruct_counts(geometry, wanted.grid(), made.counts, flat, {}, brief);
    CHECK(codes_of(result.warnings).empty());
  }
}

TEST_CASE("a blank image is noticed, unless the data are blank too", "[tomography]") {
  const SmallProblem problem(64);
  const Vector blank = Vector::Zero(problem.truth.size());
  CHECK(check_blank(problem.projector, blank, problem.data).has_value());
  CHECK(!check_blank(problem.projector, problem.truth, problem.data));
  CHECK(!check_blank(problem.projector, blank, Dice(1).vector(problem.data.size())));
  CHECK(!check_blank(problem.projector, blank, Vector::Zero(problem.data.size())));
}

TEST_CASE("an object that shakes gets a warning", "[tomography][long]") {
  auto [geometry, sinogram] = ChestScan{.rays = 200, .views = 40, .photons = 1e7}.make().scan;
  Dice dice(5);
  for (int view = 2; view < 38; ++view) {
    auto row = sinogram.segment(Index{view} * 200, 200);
    std::rotate(row.begin(), row.begin() + (199 + dice.below(3)) % 200, row.end());
  }
  CHECK(codes_of(reconstruct_line_integrals(geometry, {200, 0.1}, sinogram).warnings) == "misfit");
}

}  // namespace
}  // namespace suptomo
