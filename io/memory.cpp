#include "io/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "core/require.hpp"
#include "io/files.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Gives the least limit of this process's control groups and of those above them, in version 2
/// or 1.
double control_group_limit() {
  double least = INFINITY;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string_view> fields = split(line, ':');
    if (fields.size() != 3 || !(fields[1].empty() || fields[1] == "memory")) {
      continue;
    }
    const Path root = Path("/sys/fs/cgroup") / fields[1];
    for (Path group = Path(fields[2]).relative_path();; group = group.parent_path()) {
      std::string limit;
      std::ifstream(root / group / (fields[1].empty() ? "memory.max" : "memory.limit_in_bytes")) >>
          limit;
      least = std::min(least, parse_number(limit).value_or(INFINITY));
      if (group.empty()) {
        break;
      }
    }
  }
  return least;
}

}  // namespace

double usable_memory() {
  constexpr double share_of_machine = 0.9;
  const double machine =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit addresses{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &addresses);
  return std::min(
      {share_of_machine * machine, control_group_limit(), static_cast<double>(addresses.rlim_cur)});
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
