#include <bit>
#include <charconv>
#include <fstream>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

constexpr char native_order = std::endian::native == std::endian::little ? '<' : '>';
constexpr std::string_view damaged_header =
    "its NumPy header is truncated or damaged: write or copy it again";

struct NpyLayout {
  Element element;
  bool fortran_order = false;
  std::vector<Index> shape;
  Index start = 0;  ///< Where the data begin in the file.
};

/// What follows a key of the header's dictionary.
std::string_view after_key(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t value =
      colon == std::string_view::npos ? colon : header.find_first_not_of(' ', colon + 1);
  require(value != std::string_view::npos, "{}", damaged_header);
  return header.substr(value);
}

Element parse_element(std::string_view text) {
  Element element;
  const std::size_t kind =
      text.size() > 3 ? std::string_view("uifb").find(text[2]) : std::string_view::npos;
  const bool known =
      kind != std::string_view::npos &&
      std::string_view("<>|=").find(text[1]) != std::string_view::npos &&
      std::from_chars(text.data() + 3, text.data() + text.size(), element.bytes).ec == std::errc{};
  element.kind = static_cast<Element::Kind>(kind % 3);
  require(known && element.supported(),
          "holds complex numbers, text, records or objects: save an array of real numbers");
  element.swapped = (text[1] == '<' || text[1] == '>') && text[1] != native_order;
  return element;
}

std::vector<Index> parse_shape(std::string_view text) {
  require(text.starts_with('(') && text.find(')') != std::string_view::npos, "{}", damaged_header);
  std::vector<Index> shape;
  constexpr std::string_view between = ", L";
  for (std::size_t at = text.find_first_not_of(between, 1); text[at] != ')';) {
    Index length = 0;
    const auto [end, error] = std::from_chars(text.data() + at, text.data() + text.size(), length);
    require(error == std::errc{} && length >= 0, "{}", damaged_header);
    shape.push_back(length);
    at = text.find_first_not_of(between, end - text.data());
  }
  return shape;
}

NpyLayout read_layout(std::istream& stream) {
  const auto next = [&](Index count) {
    std::string bytes(count, '\0');
    require(count < (1 << 20) && stream.read(bytes.data(), count).good(), "{}", damaged_header);
    return bytes;
  };
  const std::string start = next(8);
  require(start.starts_with("\x93NUMPY"), "{}", damaged_header);
  require(start[6] >= 1 && start[6] <= 3,
          "is in a NumPy format newer than 3.0: save it with numpy.save");
  const std::string length_bytes = next(start[6] == 1 ? 2 : 4);
  const Element length{Element::Kind::unsigned_integer, static_cast<int>(length_bytes.size()),
                       native_order == '>'};
  const std::string header =
      next(std::min<Index>(static_cast<Index>(length.decode(length_bytes.data())), 1 << 20));
  return {parse_element(after_key(header, "descr")),
          after_key(header, "fortran_order").starts_with("True"),
          parse_shape(after_key(header, "shape")), stream.tellg()};
}

class NpyDataset final : public Dataset {
 public:
  NpyDataset(std::ifstream stream, const NpyLayout& layout)
      : Dataset({}, layout.element.name(), layout.shape),
        stream_(std::move(stream)),
        layout_(layout) {}

 private:
  void read_slab(const Slab& slab, double* values) override {
    // As three axes in the file's order, slowest first.
    const auto stored = [&](std::vector<Index> axes, Index filler) {
      if (layout_.fortran_order) {
        std::reverse(axes.begin(), axes.end());
      }
      axes.insert(axes.begin(), 3 - axes.size(), filler);
      return axes;
    };
    const std::vector<Index> size = stored(shape(), 1);
    const std::vector<Index> first = stored(slab.first, 0);
    const std::vector<Index> count = stored(slab.count, 1);
    const Index bytes = layout_.element.bytes;
    std::string line(count[2] * bytes, '\0');
    double* next = values;
    for (Index outer = first[0]; outer < first[0] + count[0]; ++outer) {
      for (Index middle = first[1]; middle < first[1] + count[1]; ++middle) {
        stream_.seekg(layout_.start + ((outer * size[1] + middle) * size[2] + first[2]) * bytes);
        require(stream_.read(line.data(), std::ssize(line)).good(),
                "cannot be read to its end: copy it again");
        for (Index inner = 0; inner < count[2]; ++inner) {
          *next++ = layout_.element.decode(&line[inner * bytes]);
        }
      }
    }
    if (layout_.fortran_order) {
      from_column_major(slab.count, values);
    }
  }

  std::ifstream stream_;
  NpyLayout layout_;
};

}  // namespace

DataFile open_npy(const Path& file) {
  std::ifstream stream(file, std::ios::binary);
  const NpyLayout layout = read_layout(stream);
  double promised = layout.element.bytes;
  for (const Index length : layout.shape) {
    promised *= static_cast<double>(length);
  }
  check_promise(promised, static_cast<double>(file_size(file) - layout.start));
  return {.format = "NumPy", .datasets = {std::make_shared<NpyDataset>(std::move(stream), layout)}};
}

std::string npy_header(const std::vector<Index>& shape) {
  constexpr int length = 128 - 10;  // This length keeps the data aligned.
  const std::string dictionary =
      fmt::format("{{'descr': '{}f4', 'fortran_order': False, 'shape': ({},), }}", native_order,
                  fmt::join(shape, ", "));
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(length) + '\0' +
         fmt::format("{:{}}\n", dictionary, length - 1);
}

std::string npy_bytes(const Array& array) {
  return npy_header({array.shape.rows, array.shape.columns}).append(bytes_of(array.values));
}

}  // namespace suptomo
