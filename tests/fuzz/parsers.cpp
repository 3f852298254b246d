// libFuzzer targets for the parsers that are written here. SUPTOMO_FUZZ_TARGET chooses one.
// Anything but success or an InputError is a finding.

#include <sys/mman.h>
#include <unistd.h>

#include <functional>
#include <map>

#include "io/formats/formats.hpp"
#include "io/matrix_market.hpp"
#include "io/text.hpp"
#include "runs/checkpoint_file.hpp"

namespace suptomo {
namespace {

Path as_file(std::string_view bytes) {
  static const int descriptor = memfd_create("input", 0);
  if (ftruncate(descriptor, 0) != 0 || pwrite(descriptor, bytes.data(), bytes.size(), 0) < 0) {
    std::abort();
  }
  return "/proc/self/fd/" + std::to_string(descriptor);
}

void fuzz(const std::string& target, std::string_view bytes) {
  static const std::map<std::string, std::function<void(std::string_view)>> parsers = {
      {"npy",
       [](std::string_view input) {
         open_npy(as_file(input)).datasets.front()->read(static_cast<int>(input.size() % 2), 0);
       }},
      {"text",
       [](std::string_view input) {
         open_text(input, input.size() % 2 == 0 ? Expect::table : Expect::list)
             .datasets.front()
             ->read();
       }},
      {"matrix", [](std::string_view input) { parse_matrix_market(input); }},
      {"geometry",
       [](std::string_view input) {
         const GeometrySettings settings = parse_geometry_file(input, "/nonexistent");
         std::ignore = settings.grid(settings.scan({3, 5}));
       }},
      {"checkpoint",
       [](std::string_view input) {  // with a right checksum too, or nothing behind it is reached
         parse_checkpoint(input.starts_with("suptomo") ? std::string(input)
                                                       : "suptomo checkpoint 1 " + checksum(input) +
                                                             "\n" + std::string(input));
       }},
  };
  try {
    parsers.at(target)(bytes);
  } catch (const InputError&) {
    return;
  }
}

}  // namespace
}  // namespace suptomo

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const target = std::getenv("SUPTOMO_FUZZ_TARGET");
  suptomo::fuzz(target != nullptr ? target : "text", {data, size});
  return 0;
}
