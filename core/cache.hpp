#pragma once

// Help for threads that hand data to each other through the processor's caches.

#include <cstddef>
#include <span>
#include <suptomo/types.hpp>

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

/// This many unused floats follow a thread's own array. The processor reads ahead of a loop, and
/// would otherwise pull another thread's data out of that thread's cache.
inline constexpr Index guard_floats = 1'024;

}  // namespace suptomo
