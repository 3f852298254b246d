#pragma once

// Where the project's own Eigen arrays get their memory.
//
// Arrays pass between the library and a user's program, and either side may free them. Eigen uses
// plain malloc when the compiler targets narrow vectors. For wider ones it takes a larger block and
// hides the block's address in front of the array. The library must work with programs of both
// kinds, so it replaces Eigen's choice by one that is made when the program starts. These
// replacements are not exported, and so leave the user's own Eigen as it is.

#include <Eigen/Core>
#include <algorithm>
#include <cstring>

namespace suptomo::detail {

/// Gives memory that begins at a cache line, and that the user's Eigen can free.
void* allocate_array(std::size_t bytes);
/// Frees an array of the library's or of the user's.
void free_array(void* array) noexcept;

}  // namespace suptomo::detail

namespace Eigen::internal {

template <>
inline void* conditional_aligned_malloc<true>(std::size_t size) {
  return suptomo::detail::allocate_array(size);
}

template <>
inline void conditional_aligned_free<true>(void* ptr) {
  suptomo::detail::free_array(ptr);
}

template <>
inline void* conditional_aligned_realloc<true>(void* ptr, std::size_t new_size,
                                               std::size_t old_size) {
  void* moved = suptomo::detail::allocate_array(new_size);
  if (ptr != nullptr) {
    std::memcpy(moved, ptr, std::min(new_size, old_size));
  }
  suptomo::detail::free_array(ptr);
  return moved;
}

}  // namespace Eigen::internal
