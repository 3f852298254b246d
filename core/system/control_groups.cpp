#include "core/system/control_groups.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <string>

namespace suptomo {
namespace {

namespace fs = std::filesystem;

bool lists(const std::string& names, const std::string& controller) {
  return ("," + names + ",").find("," + controller + ",") != std::string::npos;
}

/// Finds the process's group. A line of /proc/self/cgroup is "ID:CONTROLLERS:PATH", and that of
/// version 2 has no controllers.
std::optional<fs::path> own_group(const fs::path& root, const std::string& controller,
                                  bool version_2) {
  std::ifstream groups(root / "proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string path;
  while (getline(getline(getline(groups, id, ':'), controllers, ':'), path)) {
    if (version_2 ? controllers.empty() : lists(controllers, controller)) {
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

double memory_of(const fs::path& group, bool version_2) {
  double bytes = 0;
  std::ifstream(group / (version_2 ? "memory.max" : "memory.limit_in_bytes")) >> bytes;
  return bytes > 0 ? bytes : INFINITY;
}

std::optional<double> tightest_limit(const fs::path& root, const std::string& controller,
                                     double (*limit_of)(const fs::path& group, bool version_2)) {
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
    if (!version_2 && !(type == "cgroup" && lists(options, controller))) {
      continue;
    }
    fs::path group = root / fs::path(mount_point).relative_path();
    least = std::min(least, limit_of(group, version_2));
    for (const fs::path& part :
         own_group(root, controller, version_2).value_or(top).lexically_relative(top)) {
      if (part == "..") {
        break;
      }
      group /= part;
      least = std::min(least, limit_of(group, version_2));
    }
  }
  return std::isfinite(least) ? std::optional(least) : std::nullopt;
}

}  // namespace

std::optional<double> group_cpu_quota(const fs::path& root) {
  return tightest_limit(root, "cpu", quota_of);
}

std::optional<double> group_memory_limit(const fs::path& root) {
  return tightest_limit(root, "memory", memory_of);
}

}  // namespace suptomo
