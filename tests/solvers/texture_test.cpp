#include "solvers/criteria/texture.hpp"

#include "solvers/trials/plain_texture.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

Vector step_of(const TextureTerms& terms, const Vector& x, double weight) {
  Vector step = Vector::Zero(x.size());
  terms.add_step(x, weight, 1, step);
  return step;
}

/// Takes the twin's step on the mirrored image.
Vector plain_step(const Vector& x, Shape shape, double weight) {
  constexpr Index halo = TextureTile::halo;
  const auto reflected = [](Index index, Index length) {
    while (index < 0 || index >= length) {
      index = index < 0 ? -1 - index : 2 * length - 1 - index;
    }
    return index;
  };
  const Eigen::MatrixXd padded = Eigen::MatrixXd::NullaryExpr(
      shape.rows + 2 * halo, shape.columns + 2 * halo, [&](Index row, Index column) {
        return x[reflected(row - halo, shape.rows) * shape.columns +
                 reflected(column - halo, shape.columns)];
      });
  return PlainTexture(padded, weight)
      .change.block(halo, halo, shape.rows, shape.columns)
      .cast<float>()
      .reshaped<Eigen::RowMajor>();
}

TEST_CASE("the texture's step agrees with its twin across tiles and threads", "[solvers]") {
  const MachineGuard guard;
  const Shape shape = GENERATE(Shape{2, 3}, Shape{7, 120}, Shape{50, 131});
  const Vector x = Dice(2).vector(shape.size(), 0, 0.6);
  const Vector expected = plain_step(x, shape, 0.03);
  const TextureTerms terms({shape.rows, shape.columns}, 1);
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    CAPTURE(name, shape.rows);
    set_threads(1);
    const Vector alone = step_of(terms, x, 0.03);
    CHECK(relative_error(alone, expected) < 1e-4);
    set_threads(3);
    CHECK(same_bits(step_of(terms, x, 0.03), alone));
  }
}

TEST_CASE("a short step of the texture's terms is along their gradient", "[solvers]") {
  const std::vector<int> lengths = GENERATE(std::vector{9, 12}, std::vector{5, 7, 11});
  const TextureTerms terms(lengths, 3);
  const Index size = std::reduce(lengths.begin(), lengths.end(), 1, std::multiplies());
  const Vector x = Dice(3).vector(size, 0, 2);
  const Vector gradient = step_of(terms, x, 1e-6) / 1e-6F;
  Vector differences(size);
  for (Index at = 0; at < size; ++at) {
    const Vector move = 2e-3F * Vector::Unit(size, at);
    differences[at] = static_cast<float>((terms.value(x + move) - terms.value(x - move)) / 4e-3);
  }
  CHECK(relative_error(gradient, differences) < 0.02);
}

TEST_CASE("the texture's step keeps the mean, and scales with the image", "[solvers]") {
  const Vector x = Dice(5).vector(Index{6} * 9 * 20, 0, 1);
  const Vector step = step_of({{6, 9, 20}, 1}, x, 0.05);
  CHECK(std::abs(step.sum()) < 1e-4 * step.lpNorm<1>());
  for (const float scale : {1e-12F, 1e12F}) {
    CHECK(relative_error(step_of({{6, 9, 20}, scale}, scale * x, 0.05 * scale) / scale, step) <
          1e-4);
  }
  CHECK(step_of({{6, 9, 20}, 1}, Vector::Constant(x.size(), 0.7F), 0.05).isZero(0));
}

TEST_CASE("a volume's texture does not depend on the order of its axes", "[solvers]") {
  const Vector x = Dice(6).vector(Index{6} * 9 * 20, 0, 1);
  const auto turned = [](const Vector& volume) -> Vector {
    return volume.reshaped(20, 6 * 9).transpose().reshaped();
  };
  CHECK(relative_error(step_of({{20, 6, 9}, 1}, turned(x), 0.05),
                       turned(step_of({{6, 9, 20}, 1}, x, 0.05))) < 1e-4);
}

TEST_CASE("three steps by turns have the whole step as their mean", "[solvers]") {
  const TextureTerms terms({7, 8, 9}, 1);
  const Vector x = Dice(4).vector(Index{7} * 8 * 9, 0, 1);
  Vector mean = Vector::Zero(x.size());
  for (Index turn = 5; turn < 8; ++turn) {
    Vector moved = x;
    terms.descend_in_turn(moved, 0.05, turn);
    mean += (moved - x) / 3;
  }
  Vector whole = x;
  terms.descend(whole, 0.05);
  CHECK(relative_error(mean, whole - x) < 1e-4);
}

TEST_CASE("no weight makes the texture's steps unstable", "[solvers]") {
  Vector x = Dice(7).vector(Index{30} * 30, -1, 1);
  const TextureTerms terms({30, 30}, 1);
  const double first = x.norm();
  for (int step = 0; step < 50; ++step) {
    terms.descend(x, 1e6);
  }
  CHECK(x.norm() < 0.2 * first);
}

}  // namespace
}  // namespace suptomo
