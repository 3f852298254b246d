#pragma once

#include <Eigen/Core>
#include <stdexcept>

// Eigen picks its allocator by the instruction set. Arrays cross the library's boundary, so both
// sides must agree, whatever -march they use. The CMake target sets this.
static_assert(EIGEN_MAX_ALIGN_BYTES == 64, "compile with -DEIGEN_MAX_ALIGN_BYTES=64");

namespace suptomo {

using Index = Eigen::Index;

/// An image, row after row from the top, or a sinogram, view after view.
using Vector = Eigen::VectorXf;

/// How a Vector is laid out as a picture.
struct Shape {
  int rows = 0;
  int columns = 0;

  [[nodiscard]] Index size() const { return Index{rows} * columns; }
  bool operator==(const Shape&) const = default;
};

/// Bad input or options. The message names the cause and the cure.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace suptomo
