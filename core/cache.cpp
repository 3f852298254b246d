#include "core/cache.hpp"

#include <sys/mman.h>

#include <memory>

namespace suptomo {

#ifdef __x86_64__
[[gnu::target("prfchw")]]
#endif
void prefetch(std::span<const std::byte> bytes, bool to_write) {
  constexpr std::size_t cache_line = 64;
  for (std::size_t at = 0; at < bytes.size(); at += cache_line) {
    if (to_write) {
      __builtin_prefetch(&bytes[at], 1);
    } else {
      __builtin_prefetch(&bytes[at]);
    }
  }
}

void prefer_large_pages(const void* start, std::size_t bytes) {
  constexpr std::size_t large_page = std::size_t{2} << 20;
  void* first = const_cast<void*>(start);
  if (std::align(large_page, large_page, first, bytes) != nullptr) {
    // This is only advice, so a refusal does no harm.
    madvise(first, bytes / large_page * large_page, MADV_HUGEPAGE);
  }
}

}  // namespace suptomo
