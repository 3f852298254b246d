#include <sys/mman.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <memory>

#include "core/system/control_groups.hpp"
#include "core/system/system.hpp"

namespace suptomo {

std::optional<double> cpu_quota() { return group_cpu_quota("/"); }

std::optional<double> memory_limit() { return group_memory_limit("/"); }

void prefer_large_pages(const void* start, std::size_t bytes) {
  constexpr std::size_t large_page = std::size_t{2} << 20;
  void* first = const_cast<void*>(start);
  if (std::align(large_page, large_page, first, bytes) != nullptr) {
    // This is only advice, so a refusal does no harm.
    madvise(first, bytes / large_page * large_page, MADV_HUGEPAGE);
  }
}

std::string processor_name() {
  std::ifstream processors("/proc/cpuinfo");
  for (std::string line; std::getline(processors, line);) {
    if (const std::size_t colon = line.find(": ");
        line.starts_with("model name") && colon != std::string::npos) {
      return line.substr(colon + 2);
    }
  }
  utsname system{};  // Most ARM processors have no name there.
  uname(&system);
  return system.machine;
}

std::filesystem::path own_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

std::filesystem::path path_of_descriptor(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

char** own_environment() { return environ; }

std::optional<double> double_from_chars(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value)
                                                                  : std::nullopt;
}

}  // namespace suptomo
