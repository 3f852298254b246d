#include "io/system/scratch_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "core/require.hpp"
#include "core/system/system.hpp"

namespace suptomo {
namespace {

Path scratch_folder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

[[noreturn]] void fail_in_scratch() {
  throw OutputError(
      fmt::format("cannot keep unpacked data in {}: {}. Set TMPDIR to a folder with room",
                  scratch_folder().string(), std::generic_category().message(errno)));
}

int open_scratch() {
  std::string name = scratch_folder() / "suptomo-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) {
    fail_in_scratch();
  }
  unlink(name.c_str());
  return descriptor;
}

}  // namespace

ScratchFile::ScratchFile() : descriptor_(open_scratch()) {}

ScratchFile::~ScratchFile() { close(descriptor_); }

double ScratchFile::room() {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(scratch_folder(), error);
  return error ? 0 : static_cast<double>(space.available) / 2;
}

void ScratchFile::require_room(double bytes) {
  require(bytes <= room(),
          "unpacks to {:.3g} GB, for which {} has no room: set TMPDIR to a folder that has",
          bytes / 1e9, scratch_folder().string());
}

void ScratchFile::write(Index offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (done <= 0) {
      fail_in_scratch();
    }
    bytes.remove_prefix(done);
    offset += done;
  }
}

void ScratchFile::read(Index offset, std::span<char> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (done <= 0) {
      fail_in_scratch();
    }
    bytes = bytes.subspan(done);
    offset += done;
  }
}

Path ScratchFile::path() const { return path_of_descriptor(descriptor_); }

}  // namespace suptomo
