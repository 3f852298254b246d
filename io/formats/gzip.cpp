#include "io/formats/gzip.hpp"

#include <zlib.h>

#include "core/interruption.hpp"
#include "core/require.hpp"
#include "io/system/memory.hpp"

namespace suptomo {

std::string read_unpacked(const Path& file, Index most) {
  check_readable(file);
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> stream(gzopen(file.c_str(), "rb"), gzclose);
  require(stream != nullptr, "{}: cannot be opened: check its permissions", file.string());
  const double room = usable_memory() / 3;
  std::string bytes;
  for (int count = 1; count > 0 && std::ssize(bytes) < most;) {
    check_interruption();
    const Index start = std::ssize(bytes);
    require(
        static_cast<double>(start) < room,
        "{}: holds over {} of text, which is too much for the memory: save it in a binary format",
        file.string(), bytes_in_words(room));
    const Index wanted = std::min<Index>(most - start, 1 << 20);
    bytes.resize(start + wanted);
    count = gzread(stream.get(), &bytes[start], static_cast<unsigned>(wanted));
    bytes.resize(start + std::max(count, 0));
  }
  int status = Z_OK;
  gzerror(stream.get(), &status);
  require(status == Z_OK, "{}: is a truncated or damaged gzip file: copy it again", file.string());
  return bytes;
}

}  // namespace suptomo
