#include "core/array_memory.hpp"

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "core/cache.hpp"

namespace suptomo::detail {
namespace {

enum class Allocator { unknown, plain_malloc, hidden_address };

std::atomic<Allocator> users_allocator = Allocator::unknown;

/// This is a cache line, and the most that Eigen asks for on any instruction set.
constexpr std::size_t array_alignment = 64;
/// An array of this size gets fresh pages from the system each time, and touching small ones first
/// can take as long as the work on it.
constexpr std::size_t large_array_bytes = std::size_t{32} << 20;

}  // namespace

bool match_allocator(bool plain_malloc) {
  const Allocator wanted = plain_malloc ? Allocator::plain_malloc : Allocator::hidden_address;
  const Allocator before = users_allocator.exchange(wanted);
  if (before != Allocator::unknown && before != wanted) {
    // This runs before main(), where nothing could catch an exception.
    std::fputs(
        "suptomo: this program's files were compiled for different instruction sets, so Eigen "
        "allocates their arrays in different ways. Compile all of them with "
        "-DEIGEN_MAX_ALIGN_BYTES=64, or with the same -march.\n",
        stderr);
    std::_Exit(EXIT_FAILURE);
  }
  return true;
}

bool match_eigen(int series) {
  if (series != EIGEN_MAJOR_VERSION) {
    std::fputs(
        "suptomo: this program and the library were compiled with different major versions of "
        "Eigen, which cannot share arrays. Build both with the same.\n",
        stderr);
    std::_Exit(EXIT_FAILURE);
  }
  return true;
}

void* allocate_array(std::size_t bytes) {
  void* array = nullptr;
  if (users_allocator == Allocator::hidden_address) {
    array = Eigen::internal::handmade_aligned_malloc(bytes, array_alignment);
  } else if (posix_memalign(&array, array_alignment, bytes) != 0) {
    array = nullptr;
  }
  if (array == nullptr && bytes > 0) {
    throw std::bad_alloc();
  }
  if (bytes >= large_array_bytes) {
    prefer_large_pages(array, bytes);
  }
  return array;
}

void free_array(void* array) noexcept {
  if (users_allocator == Allocator::hidden_address) {
    Eigen::internal::handmade_aligned_free(array);
  } else {
    std::free(array);
  }
}

}  // namespace suptomo::detail
