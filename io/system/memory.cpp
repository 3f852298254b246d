#include "io/system/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "core/require.hpp"
#include "core/system/system.hpp"

namespace suptomo {

double usable_memory() {
  constexpr double share_of_machine = 0.9;
  const double machine =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit addresses{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &addresses);
  return std::min({share_of_machine * machine, memory_limit().value_or(INFINITY),
                   static_cast<double>(addresses.rlim_cur)});
}

void require_memory_for(std::int64_t values) {
  const double bytes = static_cast<double>(values) * sizeof(float);
  require(bytes <= usable_memory(),
          "the volume and its stack need {} of memory, but there are {}: give smaller ones",
          bytes_in_words(bytes), bytes_in_words(usable_memory()));
}

std::string bytes_in_words(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

}  // namespace suptomo
