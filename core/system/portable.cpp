#include <dlfcn.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>

#include "core/system/system.hpp"

#ifdef __APPLE__
#include <crt_externs.h>
#include <xlocale.h>
#else
extern "C" char** environ;
#endif

namespace suptomo {

std::optional<double> cpu_quota() { return std::nullopt; }

std::optional<double> memory_limit() { return std::nullopt; }

void prefer_large_pages(const void* /*start*/, std::size_t /*bytes*/) {}

std::string processor_name() {
  utsname system{};
  uname(&system);
  return system.machine;
}

std::filesystem::path own_program() {
  static const char anchor = 0;
  Dl_info place{};
  const std::filesystem::path name = dladdr(&anchor, &place) != 0 ? place.dli_fname : "suptomo";
  // A bare name was found through PATH, and will be again.
  return name.has_parent_path() ? absolute(name) : name;
}

std::filesystem::path path_of_descriptor(int descriptor) {
  return "/dev/fd/" + std::to_string(descriptor);
}

char** own_environment() {
#ifdef __APPLE__
  return *_NSGetEnviron();
#else
  return environ;
#endif
}

std::optional<double> double_from_chars(std::string_view text) {
  // Of these, strtod would take more than std::from_chars does.
  if (text.empty() || text.starts_with('+') || text.find_first_of("xX \t\n\v\f\r") != text.npos) {
    return std::nullopt;
  }
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  const std::string ended(text);
  char* end = nullptr;
  errno = 0;
  const double value = strtod_l(ended.c_str(), &end, plain);
  const bool out_of_range = errno == ERANGE && (value == 0 || std::isinf(value));
  return end == ended.c_str() + ended.size() && !out_of_range ? std::optional(value) : std::nullopt;
}

}  // namespace suptomo
