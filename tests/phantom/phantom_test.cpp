#include "core/random.hpp"
#include "tests/support/flawed_scans.hpp"

namespace suptomo {
namespace {

TEST_CASE("the head has its check values", "[phantom]") {
  const Phantom bare = head_phantom({.tumors = false, .inhomogeneity = 0});
  const Vector image = digitize(bare);
  const PixelProjector projector(sparse_geometry(), head_grid);
  CHECK(bare.objects.size() == 15);
  CHECK(TotalVariation(head_grid).value(image) == Approx(846.76).epsilon(1e-4));
  CHECK(image.cast<double>().sum() == Approx(31'070.17).epsilon(1e-4));
  CHECK(projector.forward(image).norm() == Approx(325.73).epsilon(1e-4));
  CHECK(line_integral(bare.objects, {1, 0, 0}) == Approx(3.927429).epsilon(1e-6));
  CHECK(line_integral(bare.objects, {0, 1, 0}) == Approx(3.025854).epsilon(1e-6));

  const Phantom whole = head_phantom({.seed = 3});
  CHECK(TotalVariation(head_grid).value(digitize(whole)) == Approx(975.5).epsilon(0.005));
  const Scan scan = simulate(whole, sparse_geometry(), {.seed = 3});
  CHECK(Residual(projector, scan.sinogram).value(digitize(whole)) == Approx(0.89).epsilon(0.02));
}

TEST_CASE("every view of an object integrates to its area", "[phantom]") {
  using enum Object::Kind;
  const auto [kind, area] =
      GENERATE(std::pair(ellipse, std::numbers::pi * 12), std::pair(triangle, 12.0),
               std::pair(segment, 25 * std::atan2(3, 4) - 12));
  const Phantom phantom{.objects = {{kind, 1, -0.5, 3, 4, {25}, 1}}, .grid = {70, 0.2}};
  const ScanGeometry geometry{.angles = {{0}, {25}, {70}, {115}}, .rays = 2800, .spacing = 0.005};
  for (int view = 0; view < geometry.views(); ++view) {
    double sum = 0;
    for (int ray = 0; ray < geometry.rays; ++ray) {
      sum += line_integral(phantom.objects, geometry.line(view, ray)) * geometry.spacing;
    }
    CHECK(sum == Approx(area).epsilon(5e-3));
  }
  CHECK(digitize(phantom).sum() * 0.04 == Approx(area).epsilon(5e-3));
}

TEST_CASE("counts follow Poisson's law", "[phantom]") {
  const double mean = GENERATE(0.3, 7.0, 12.0, 900.0, 2e6, 1e12);
  constexpr int draws = 40'000;
  Eigen::ArrayXd counts(draws);
  for (int draw = 0; draw < draws; ++draw) {
    counts[draw] = Random(5, Random::Purpose::counts, draw).poisson(mean);
  }
  CHECK(std::abs(counts.mean() - mean) < 4 * std::sqrt(mean / draws));
  CHECK((counts - mean).square().mean() / mean == Approx(1).epsilon(0.05));
  if (const double mode = std::floor(mean); mean < 100) {
    const double chance = std::exp(mode * std::log(mean) - mean - std::lgamma(mode + 1));
    CHECK((counts == mode).cast<double>().mean() == Approx(chance).epsilon(0.05));
  }
}

TEST_CASE("a seed decides the data, and scatter goes to the neighbors", "[phantom]") {
  const Phantom rod{.objects = {{.u = 0.5, .v = 1000, .density = 1}}, .grid = {3, 1}};
  const ScanGeometry geometry{.angles = {{0}}, .rays = 5};
  const Vector clean = simulate(rod, geometry, {.photons = 0}).sinogram;
  CHECK(clean[0] == Approx(0).margin(1e-7));
  CHECK(clean[1] == Approx(-std::log(0.975)));
  CHECK(clean[2] == Approx(-std::log(0.05)));
  const auto noisy = [&](std::uint64_t seed) {
    return simulate(rod, geometry, {.photons = 100, .seed = seed, .scatter = 0}).sinogram;
  };
  CHECK(noisy(1) == noisy(1));
  CHECK(noisy(1) != noisy(2));
  CHECK(noisy(1).allFinite());
}

TEST_CASE("each simulated flaw has its own signature", "[phantom]") {
  const auto sinogram = [](Flaws flaws) {
    return ChestScan{.photons = 0, .flaws = flaws}.make().scan.sinogram;
  };
  const Vector clean = sinogram({});
  const auto change = [&](Flaws flaws) -> Eigen::ArrayXXf {
    return (sinogram(flaws) - clean).reshaped(96, 60);
  };
  const Eigen::ArrayXXf rings = change({.rings = true});
  CHECK((rings.colwise() - rings.col(0)).abs().maxCoeff() < 1e-5);
  CHECK(rings.abs().mean() == Approx(0.014).epsilon(0.3));
  const Eigen::ArrayXXf drift = change({.drift = true});
  CHECK((drift.rowwise() - drift.row(0)).abs().maxCoeff() < 1e-5);
  CHECK(drift.mean() == Approx(0.062).epsilon(0.2));
  const Eigen::ArrayXXf hits = change({.outliers = true});
  CHECK(hits.maxCoeff() == 0);
  CHECK((hits < 0).cast<double>().mean() == Approx(0.004).epsilon(0.5));
  CHECK(change({.metal = true}).maxCoeff() > 3);
  // The mean of exp(−1.4 b) and exp(−0.6 b) is exp(−b) cosh(0.4 b).
  Index longest = 0;
  const double b = clean.maxCoeff(&longest);
  CHECK(sinogram({.hardening = true})[longest] ==
        Approx(b - std::log(std::cosh(0.4 * b))).epsilon(0.01));
  const Eigen::MatrixXf middle = sinogram({.truncation = true}).reshaped(54, 60);
  CHECK(middle.middleRows(1, 52).isApprox(clean.reshaped(96, 60).middleRows(22, 52)));
}

}  // namespace
}  // namespace suptomo
