#pragma once

// The limits of a container or a batch job, from either version of Linux's control groups. Each is
// the tightest among the process's group and the groups above it. `root` stands for "/".

#include <filesystem>
#include <optional>

namespace suptomo {

/// Gives the quota of CPU time, in cores.
std::optional<double> group_cpu_quota(const std::filesystem::path& root);
/// Gives the limit of memory, in bytes.
std::optional<double> group_memory_limit(const std::filesystem::path& root);

}  // namespace suptomo
