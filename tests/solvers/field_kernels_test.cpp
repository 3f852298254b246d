#include "solvers/criteria/field_kernels.hpp"

#include "solvers/criteria/dual_descent.hpp"
#include "solvers/trials/plain_field.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("the field kernels agree with their plain twins on every instruction set", "[solvers]") {
  const MachineGuard guard;
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    const FieldKernels kernels = field_kernels();
    Dice dice(5);
    for (int columns = 1; columns <= 50; ++columns) {
      CAPTURE(name, columns);
      const Shape shape{1 + dice.below(6), columns};
      const Index cut = dice.below(shape.rows + 1);
      const std::array<Range, 2> shares = {Range{cut, shape.rows}, Range{0, cut}};
      const DualStep dual{0.7F, columns % 3 == 0 ? 0.8F : 1, columns % 2 == 0};
      Field fast(shape);
      Field plain(shape);
      for (int step = 0; step < 3; ++step) {
        const Vector x = dice.vector(shape.size());
        plain_dual_step(x, dual, plain);
        for (const Range rows : shares) {
          kernels.dual_step(x.data(), dual, rows, fast);
        }
        Vector result(x.size());
        for (const Range rows : shares) {
          kernels.add_adjoint(x.data(), -0.3F, fast, rows, result.data());
        }
        CHECK(relative_error(fast.across, plain.across) < 1e-5);
        CHECK(relative_error(fast.down, plain.down) < 1e-5);
        CHECK(relative_error(result, x - 0.3F * plain_adjoint(plain)) < 1e-5);
      }
    }
  }
}

TEST_CASE("dual steps that go down the rows together give the bits of one after another",
          "[solvers]") {
  const MachineGuard guard;
  set_threads(GENERATE(1, 2, 5));
  // In the last shape, five threads' wedges almost touch.
  const Shape shape = GENERATE(Shape{1, 7}, Shape{3, 20}, Shape{203, 171}, Shape{40, 2'100});
  constexpr int steps = 3;
  const DualStep dual{0.7F};
  const FieldKernels kernels = field_kernels();
  const Vector x = Dice(7).vector(shape.size());
  Field expected(shape);
  Vector expected_image(x.size());
  for (int step = 0; step <= steps; ++step) {
    kernels.add_adjoint(x.data(), -0.3F, expected, {0, shape.rows}, expected_image.data());
    if (step < steps) {
      kernels.dual_step(expected_image.data(), dual, {0, shape.rows}, expected);
    }
  }
  Field found(shape);
  Vector image = Vector::Zero(x.size());
  descend_dual(x, -0.3F, dual, steps, found, image);
  CHECK(
      (image == expected_image && found.across == expected.across && found.down == expected.down));
}

}  // namespace
}  // namespace suptomo
