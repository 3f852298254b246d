#include "core/cache.hpp"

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

}  // namespace suptomo
