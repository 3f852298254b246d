#include "core/cores.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <string>

namespace suptomo {
namespace {

namespace fs = std::filesystem;

bool lists_cpu(const std::string& names) {
  return ("," + names + ",").find(",cpu,") != std::string::npos;
}

/// Finds the process's group. A line of /proc/self/cgroup is "ID:CONTROLLERS:PATH", and that of
/// version 2 has no controllers.
std::optional<fs::path> own_group(const fs::path& root, bool version_2) {
  std::ifstream groups(root / "proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string path;
  while (getline(getline(getline(groups, id, ':'), controllers, ':'), path)) {
    if (version_2 ? controllers.empty() : lists_cpu(controllers)) {
      return path;
    }
  }
  return std::nullopt;
}

/// Reads one group's quota. Without a limit, version 2 says "max" and version 1 says −1.
double quota_of(const fs::path& group, bool version_2) {
  double time = 0;
  double period = 0;
  if (version_2) {
    std::ifstream(group / "cpu.max") >> time >> period;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> time;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return time > 0 && period > 0 ? time / period : INFINITY;
}

}  // namespace

std::optional<double> cpu_quota(const fs::path& root) {
  double least = INFINITY;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; getline(mounts, line);) {
    // A line is "ID PARENT DEVICE TOP MOUNT_POINT … - TYPE SOURCE OPTIONS". In a container, the top
    // of the mount is often the container's own group.
    std::string skipped;
    std::string top;
    std::string mount_point;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> mount_point;
    std::istringstream(line.substr(line.find(" - ") + 1)) >> skipped >> type >> skipped >> options;
    const bool version_2 = type == "cgroup2";
    if (!version_2 && !(type == "cgroup" && lists_cpu(options))) {
      continue;
    }
    fs::path group = root / fs::path(mount_point).relative_path();
    least = std::min(least, quota_of(group, version_2));
    for (const fs::path& part : own_group(root, version_2).value_or(top).lexically_relative(top)) {
      if (part == "..") {
        break;
      }
      group /= part;
      least = std::min(least, quota_of(group, version_2));
    }
  }
  return std::isfinite(least) ? std::optional(least) : std::nullopt;
}

int available_cores() {
  static const double quota = cpu_quota().value_or(INFINITY);
  // The quota is rounded down, because a thread that is throttled stalls all the others.
  return static_cast<int>(std::clamp<double>(quota, 1, omp_get_num_procs()));
}

}  // namespace suptomo
