#include "core/vector_math.hpp"

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("inner products and distances agree with plain sums", "[core]") {
  const MachineGuard guard;
  cap_instruction_set(GENERATE(from_range(instruction_sets())));
  const Index size = GENERATE(1, 31, 32, 2'049, 40'001);
  Dice dice(5);
  const Vector left = dice.vector(size, 0, 1);
  const Vector right = dice.vector(size, 0, 1);
  CHECK(dot(left, right) == Approx(left.cast<double>().dot(right.cast<double>())).epsilon(1e-12));
  CHECK(distance(left, right) == Approx((left - right).cast<double>().norm()).epsilon(1e-12));
}

}  // namespace
}  // namespace suptomo
