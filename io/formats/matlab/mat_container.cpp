// A MAT file of version 5 has a header of 128 bytes, and then a chain of elements that state their
// type and length.

#include "io/formats/matlab/mat_container.hpp"

#include <zlib.h>

#include <bit>
#include <fstream>

#include "core/interruption.hpp"
#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

constexpr Index mat5_header_bytes = 128;

struct Mat5Element {
  Index start = 0;  ///< Where its tag of eight bytes begins.
  Index bytes = 0;  ///< Those after the tag.
  bool compressed = false;
};

std::vector<Mat5Element> mat5_elements(const Path& file) {
  constexpr double compressed_type = 15;
  const bool big_endian = read_start(file, mat5_header_bytes).ends_with("MI");
  const Element integer{Element::Kind::unsigned_integer, 4,
                        big_endian != (std::endian::native == std::endian::big)};
  const auto file_bytes = static_cast<Index>(file_size(file));
  std::ifstream stream(file, std::ios::binary);
  std::vector<Mat5Element> elements;
  std::string tag(8, '\0');
  for (Index start = mat5_header_bytes; stream.seekg(start).read(tag.data(), 8);
       start += 8 + elements.back().bytes) {
    const double bytes = integer.decode(&tag[4]);
    check_promise(bytes, static_cast<double>(file_bytes - start - 8));
    elements.push_back(
        {start, static_cast<Index>(bytes), integer.decode(tag.data()) == compressed_type});
  }
  return elements;
}

/// Unpacks one stream of zlib, piece by piece.
class Inflater {
 public:
  Inflater() { inflateInit(&stream_); }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  /// Calls use(bytes) with what this part of the stream unpacks to.
  template <class Use>
  void feed(std::string& packed, const Use& use) {
    stream_.next_in = reinterpret_cast<Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    std::string plain(1 << 18, '\0');
    for (bool more = !ended_; more; more = !ended_ && stream_.avail_out == 0) {
      stream_.next_out = reinterpret_cast<Bytef*>(plain.data());
      stream_.avail_out = static_cast<uInt>(plain.size());
      const int status = inflate(&stream_, Z_NO_FLUSH);
      require(status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR,
              "is a damaged MAT file: save or copy it again");
      ended_ = status == Z_STREAM_END;
      use(std::string_view(plain).substr(0, plain.size() - stream_.avail_out));
    }
  }

 private:
  z_stream stream_{};
  bool ended_ = false;
};

}  // namespace

void check_mat5_lengths(const Path& file) { mat5_elements(file); }

std::unique_ptr<ScratchFile> unpack_mat5(const Path& file) {
  const std::vector<Mat5Element> elements = mat5_elements(file);
  if (std::ranges::none_of(elements, &Mat5Element::compressed)) {
    return nullptr;
  }
  auto scratch = std::make_unique<ScratchFile>();
  const double room = ScratchFile::room();
  Index written = 0;
  const auto append = [&](std::string_view bytes) {
    check_interruption();
    if (static_cast<double>(written) > room) {
      ScratchFile::require_room(static_cast<double>(written));
    }
    scratch->write(written, bytes);
    written += std::ssize(bytes);
  };
  append(read_start(file, mat5_header_bytes));
  std::ifstream stream(file, std::ios::binary);
  for (const Mat5Element& element : elements) {
    Inflater inflater;
    stream.seekg(element.start + (element.compressed ? 8 : 0));
    for (Index left = element.bytes + (element.compressed ? 0 : 8); left > 0;) {
      std::string part(std::min<Index>(left, 1 << 18), '\0');
      stream.read(part.data(), std::ssize(part));
      element.compressed ? inflater.feed(part, append) : append(part);
      left -= std::ssize(part);
    }
  }
  check_mat5_lengths(scratch->path());
  return scratch;
}

}  // namespace suptomo
