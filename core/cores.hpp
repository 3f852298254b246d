#pragma once

#include <filesystem>
#include <optional>

namespace suptomo {

/// Gives the number of cores that this process can keep busy: those it may run on, or fewer if a
/// container limits its CPU time.
int available_cores();

/// Gives the tightest CPU quota, in cores, of the process's control group and of the groups above
/// it. Both versions of Linux's cgroups are understood. `root` stands for "/".
std::optional<double> cpu_quota(const std::filesystem::path& root = "/");

}  // namespace suptomo
