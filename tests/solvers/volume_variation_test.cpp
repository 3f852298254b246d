#include <suptomo/volume_criteria.hpp>

#include "core/vector_math.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

using VolumeForm = VolumeVariation::Form;
using Lengths = std::array<int, 3>;
constexpr double volume_delta = 0.6;

/// Gives a voxel's next neighbor along each axis, or the voxel itself at the edge.
Eigen::Array3i next_voxels(Lengths lengths, int voxel) {
  const auto [planes, lines, length] = lengths;
  return {voxel / (lines * length) + 1 < planes ? voxel + lines * length : voxel,
          voxel / length % lines + 1 < lines ? voxel + length : voxel,
          voxel % length + 1 < length ? voxel + 1 : voxel};
}

double plain_volume_variation(const Eigen::VectorXd& x, Lengths lengths, VolumeForm form) {
  double sum = 0;
  for (int voxel = 0; voxel < x.size(); ++voxel) {
    const Eigen::Vector3d d = x[voxel] - x(next_voxels(lengths, voxel)).array();
    const double root = d.norm();
    const double huber =
        root < volume_delta ? root * root / (2 * volume_delta) : root - volume_delta / 2;
    sum += form == VolumeForm::anisotropic ? d.lpNorm<1>()
           : form == VolumeForm::huber     ? huber
                                           : root;
  }
  return sum;
}

TEST_CASE("the variations of a volume have the values and derivatives of their formulas",
          "[solvers]") {
  const MachineGuard guard;
  const Lengths lengths = GENERATE(Lengths{2, 3, 35}, Lengths{3, 2, 16}, Lengths{1, 4, 1});
  const VolumeForm form = GENERATE(VolumeForm::total, VolumeForm::subgradient,
                                   VolumeForm::anisotropic, VolumeForm::huber);
  const Vector x = Dice(21).vector(Index{lengths[0]} * lengths[1] * lengths[2]);
  const double value = plain_volume_variation(x.cast<double>(), lengths, form);
  const Vector slopes = Vector::NullaryExpr(x.size(), [&](Index voxel) {
    Eigen::VectorXd moved = x.cast<double>();
    moved[voxel] += 1e-7;
    return static_cast<float>((plain_volume_variation(moved, lengths, form) - value) / 1e-7);
  });
  for (const std::string& set : instruction_sets()) {
    cap_instruction_set(set);
    const VolumeVariation criterion(lengths, form, volume_delta);
    Vector gradient(x.size());
    criterion.gradient(x, gradient);
    CHECK(criterion.value(x) == Approx(value).epsilon(1e-6));
    CHECK(relative_error(gradient, slopes) < 1e-4);
  }
}

TEST_CASE("a flat term stops all its voxels in the nonascending direction", "[solvers]") {
  const Lengths lengths{3, 3, 3};
  Vector x = Dice(22).vector(27);
  x(next_voxels(lengths, 4)).setConstant(x[4]);
  Vector gradient(27);
  VolumeVariation(lengths).gradient(x, gradient);
  CHECK((gradient.array() == 0).count() == 4);
  CHECK(gradient(next_voxels(lengths, 4)).isZero(0));
  VolumeVariation(lengths, VolumeForm::subgradient).gradient(x, gradient);
  CHECK((gradient.array() == 0).count() == 0);
}

TEST_CASE("a volume's proximal map shrinks a step along any axis as the closed form says",
          "[solvers]") {
  // Two halves of n voxels each move toward each other by weight / n.
  const MachineGuard guard;
  const Lengths lengths{4, 6, 18};
  const int axis = GENERATE(0, 1, 2);
  const VolumeForm form = GENERATE(VolumeForm::total, VolumeForm::anisotropic);
  const Vector step = Vector::NullaryExpr(Index{4} * 6 * 18, [&](Index voxel) {
    const std::array<Index, 3> place = {voxel / 108, voxel / 18 % 6, voxel % 18};
    return 2 * place[axis] < lengths[axis] ? -1.0F : 1.0F;
  });
  for (const std::string& set : instruction_sets()) {
    cap_instruction_set(set);
    const auto map = VolumeVariation(lengths, form).proximal_map();
    Vector x;
    for (int call = 0; call < 60; ++call) {
      map->apply(x = step, 0.5);
    }
    CHECK(relative_error(x, step * (1 - 1.0F / static_cast<float>(lengths[axis]))) < 1e-3);
  }
}

TEST_CASE("a volume's proximal map damps a checkerboard, also under momentum", "[solvers]") {
  // Rays hardly see this pattern, so nothing else in a fit would hold it down.
  constexpr Index side = 24;
  const Vector board = Vector::NullaryExpr(side * side * side, [](Index voxel) {
    return (voxel + voxel / side + voxel / side / side) % 2 == 0 ? 1.0F : -1.0F;
  });
  const auto map = VolumeVariation({side, side, side}, VolumeForm::total).proximal_map();
  Vector x = board;
  Vector previous = x;
  for (int call = 0; call < 10; ++call) {
    x += 0.9F * (x - std::exchange(previous, x));
    map->apply(x, 10);
  }
  CHECK(std::abs(x.dot(board)) < 0.01 * board.squaredNorm());
}

TEST_CASE("Huber's proximal map solves its equation, with the same bits on any threads",
          "[solvers]") {
  const MachineGuard guard;
  const VolumeVariation huber({31, 40, 43}, VolumeForm::huber, volume_delta);
  const Vector start = Dice(23).vector(Index{31} * 40 * 43);
  const auto smoothed = [&](int count) {
    set_threads(count);
    const auto map = huber.proximal_map();
    Vector x;
    for (int call = 0; call < 3; ++call) {
      map->apply(x = start, 0.1);
    }
    return x;
  };
  const Vector x = smoothed(1);
  Vector gradient(x.size());
  huber.gradient(x, gradient);
  CHECK(relative_error(x + 0.1F * gradient, start) < 1e-4);
  CHECK(same_bits(x, smoothed(3)));
}

}  // namespace
}  // namespace suptomo
