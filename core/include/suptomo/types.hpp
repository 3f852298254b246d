#pragma once

// The array types and the error that all of suptomo uses.

#include <Eigen/Core>
#include <stdexcept>

#ifdef SUPTOMO_OWN_CODE
#include "core/array_memory.hpp"
#else
namespace suptomo::detail {

/// Eigen allocates arrays in one of two ways, which it picks by the compiler's flags, and an array
/// must be freed in the way that it was allocated. Every file that includes this header tells the
/// library which way it uses, before main() begins, and the library follows.
bool match_allocator(bool plain_malloc);
[[maybe_unused]] static const bool allocator_is_matched =
    match_allocator(EIGEN_DEFAULT_ALIGN_BYTES == 0 || EIGEN_MALLOC_ALREADY_ALIGNED);

/// Eigen 3.4 and Eigen 5 differ in that too. This ends a program that has not the library's series.
bool match_eigen(int series);
[[maybe_unused]] static const bool eigen_is_matched = match_eigen(EIGEN_MAJOR_VERSION);

}  // namespace suptomo::detail
#endif

namespace suptomo {

using Index = Eigen::Index;

/// An image, row after row from the top, or a sinogram, view after view.
using Vector = Eigen::VectorXf;

/// How a Vector is laid out as a picture.
struct Shape {
  int rows = 0;
  int columns = 0;

  /// Gives the number of values.
  [[nodiscard]] Index size() const { return Index{rows} * columns; }
  bool operator==(const Shape&) const = default;
};

/// Thrown for bad input or options. The message names the cause and the cure.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace suptomo
