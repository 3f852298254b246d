// libFuzzer targets for the parsers that are written here. SUPTOMO_FUZZ_TARGET chooses one.
// Anything but success or an InputError is a finding.

#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <functional>
#include <map>

#include "io/formats/formats.hpp"
#include "io/formats/images/file_series.hpp"
#include "io/formats/matlab/mat_container.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/text.hpp"
#include "io/titled_table.hpp"
#include "runs/record/checkpoint_file.hpp"

namespace suptomo {
namespace {

Path as_file(std::string_view bytes) {
  static const int descriptor = memfd_create("input", 0);
  if (ftruncate(descriptor, 0) != 0 || pwrite(descriptor, bytes.data(), bytes.size(), 0) < 0) {
    std::abort();
  }
  return "/proc/self/fd/" + std::to_string(descriptor);
}

/// Reads a plane of each array that is small enough for the fuzzer's own limit on memory.
void read_all(const DataFile& opened, std::size_t choice) {
  for (const DatasetPointer& each : opened.datasets) {
    if (const int axis = static_cast<int>(choice % 2); each->plane(axis, 0).size() < 1'000'000) {
      each->read(axis, 0);
    }
  }
}

/// Describes the projections that run.sh has put in `.scan`. What follows a # is a table of angles.
void open_as_scanner_file(std::string_view bytes) {
  const std::size_t end = std::min(bytes.find('#'), bytes.size());
  const Path description = bytes.starts_with("[X") ? ".scan/p.xtekct" : ".scan/p.log";
  std::ofstream(description) << bytes.substr(0, end);
  std::ofstream(".scan/p.ang") << bytes.substr(end);
  open_scanner_files(description, "");
}

void fuzz(const std::string& target, std::string_view bytes) {
  static const std::map<std::string, std::function<void(std::string_view)>> parsers = {
      {"npy",
       [](std::string_view input) {
         open_npy(as_file(input)).datasets.front()->read(static_cast<int>(input.size() % 2), 0);
       }},
      {"text",
       [](std::string_view input) {
         open_text(input, static_cast<Expect>(input.size() % 3)).datasets.front()->read();
       }},
      {"angles",
       [](std::string_view input) { parse_angle_text(input, input.size() % 4 == 0 ? "2" : ""); }},
      {"names",
       [](std::string_view input) {
         const std::vector<std::string_view> names = split(input, '\n');
         sort_into_series({names.begin(), names.end()});
       }},
      {"mrc", [](std::string_view input) { read_all(open_mrc(as_file(input)), input.size()); }},
      {"npz", [](std::string_view input) { read_all(open_npz(as_file(input), {}), input.size()); }},
      {"tiff", [](std::string_view input) { read_all(open_tiff(as_file(input)), input.size()); }},
      {"mat4", [](std::string_view input) { read_all(open_mat4(as_file(input)), input.size()); }},
      {"mat5", [](std::string_view input) { unpack_mat5(as_file(input)); }},
      {"scanner", open_as_scanner_file},
      {"matrix", [](std::string_view input) { parse_matrix_market(input); }},
      {"table",
       [](std::string_view input) {
         const TitledTable table(input, "structure");
         for (const TitledTable::Row& row : table.rows()) {
           std::ignore = table.quantity(row, "dose");
         }
       }},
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
