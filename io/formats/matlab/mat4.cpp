// A MAT file of version 4 is a chain of matrices, each with a header of five numbers and a name.
// matio reads a truncated one as zeros, and does not give the size of a sparse one, so it is not
// used here.

#include <bit>
#include <fstream>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

constexpr Index mat4_header_bytes = 20;
constexpr std::string_view damaged_mat4 =
    "is a truncated or damaged MAT file: save or copy it again";

struct Mat4Header {
  enum class Kind { full, text, sparse };
  RawLayout layout;
  Kind kind = Kind::full;
  bool is_complex = false;
  Index name_bytes = 0;
};

std::optional<Mat4Header> parse_mat4_header(std::string_view header) {
  for (const bool big_endian : {false, true}) {
    const bool swapped = big_endian != (std::endian::native == std::endian::big);
    const auto word = [&](std::size_t index) {
      return static_cast<Index>(
          Element{Element::Kind::unsigned_integer, 4, swapped}.decode(&header[4 * index]));
    };
    using enum Element::Kind;
    const std::array<Element, 6> elements = {{{floating, 8, swapped},
                                              {floating, 4, swapped},
                                              {signed_integer, 4, swapped},
                                              {signed_integer, 2, swapped},
                                              {unsigned_integer, 2, swapped},
                                              {unsigned_integer, 1}}};
    // The digits of the type give the byte order, a zero, the element and the kind.
    const Index type = word(0);
    if (type / 100 == (big_endian ? 10 : 0) && type / 10 % 10 < 6 && type % 10 <= 2 &&
        word(3) <= 1 && word(4) >= 2 && word(4) <= 256) {
      const RawLayout layout{elements.at(type / 10 % 10), true, {word(1), word(2)}};
      return Mat4Header{layout, static_cast<Mat4Header::Kind>(type % 10), word(3) == 1, word(4)};
    }
  }
  return std::nullopt;
}

/// A sparse matrix is stored as a table of row, column and value. Its last line holds the size.
DatasetPointer mat4_sparse(const std::string& name, const Path& file, const RawLayout& layout) {
  require(layout.shape[1] == 3 && layout.shape[0] > 0, "{}", damaged_mat4);
  const Table entries = raw_dataset(file, layout)->read();
  const auto indices = entries.leftCols(2);
  const auto size = indices.row(entries.rows() - 1);
  require(
      (indices >= 1 && indices <= static_cast<double>(max_values) && indices.rowwise() - size <= 0)
          .all(),
      "{}", damaged_mat4);
  return sparse_dataset(
      name, {static_cast<Index>(size[0]), static_cast<Index>(size[1])}, [entries](Table& full) {
        for (Index at = 0; at + 1 < entries.rows(); ++at) {
          full(static_cast<Index>(entries(at, 0)) - 1, static_cast<Index>(entries(at, 1)) - 1) +=
              entries(at, 2);
        }
      });
}

}  // namespace

bool looks_like_mat4(std::string_view head) {
  return std::ssize(head) > mat4_header_bytes && parse_mat4_header(head).has_value();
}

DataFile open_mat4(const Path& file) {
  const auto file_bytes = static_cast<Index>(file_size(file));
  std::ifstream stream(file, std::ios::binary);
  const auto read = [&](Index start, Index count) {
    std::string bytes(count, '\0');
    require(stream.seekg(start).read(bytes.data(), count).good(), "{}", damaged_mat4);
    return bytes;
  };
  DataFile opened{.format = "MATLAB 4"};
  for (Index start = 0; start < file_bytes;) {
    std::optional<Mat4Header> header = parse_mat4_header(read(start, mat4_header_bytes));
    if (!header) {
      refuse("{}", damaged_mat4);
    }
    std::string name = read(start + mat4_header_bytes, header->name_bytes);
    name.resize(std::min(name.find('\0'), name.size()));
    RawLayout& layout = header->layout;
    layout.start = start + mat4_header_bytes + header->name_bytes;
    const double bytes = layout.bytes() * (header->is_complex ? 2 : 1);
    check_promise(bytes, static_cast<double>(file_bytes - layout.start));
    start = layout.start + static_cast<Index>(bytes);
    const bool is_sparse = header->kind == Mat4Header::Kind::sparse;
    if (header->is_complex || (is_sparse && layout.shape[1] == 4)) {
      opened.datasets.push_back(
          unreadable_dataset(name, "complex", layout.shape, std::string(complex_values)));
    } else if (header->kind != Mat4Header::Kind::text) {
      opened.datasets.push_back(is_sparse ? mat4_sparse(name, file, layout)
                                          : raw_dataset(file, layout, name));
    }
  }
  return opened;
}

}  // namespace suptomo
