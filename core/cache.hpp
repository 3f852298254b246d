#pragma once

// Help for getting data through the processor's caches, from memory or from another thread.

#include <cstddef>
#include <span>
#include <suptomo/types.hpp>
#include <vector>

#include "core/system/system.hpp"

namespace suptomo {

/// Asks for all the cache lines of `bytes` at once. A line takes some hundred nanoseconds to come
/// from another core, and without this each would be waited for in turn.
void prefetch(std::span<const std::byte> bytes, bool to_write);

template <class Value>
void prefetch_to_read(const Value* values, Index count) {
  prefetch(std::as_bytes(std::span(values, count)), false);
}
template <class Value>
void prefetch_to_write(const Value* values, Index count) {
  prefetch(std::as_bytes(std::span(values, count)), true);
}

template <class Value>
void reserve_in_large_pages(std::vector<Value>& values, Index count) {
  values.reserve(count);
  prefer_large_pages(values.data(), values.capacity() * sizeof(Value));
}

/// This many unused floats follow a thread's own array. The processor reads ahead of a loop, and
/// would otherwise pull another thread's data out of that thread's cache.
inline constexpr Index guard_floats = 1'024;

}  // namespace suptomo
