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

}  // namespace

RawLayout parse_npy_header(std::string_view head) {
  require(head.size() >= 12 && head.starts_with("\x93NUMPY"), "{}", damaged_header);
  require(head[6] >= 1 && head[6] <= 3,
          "is in a NumPy format newer than 3.0: save it with numpy.save");
  const Element length{Element::Kind::unsigned_integer, head[6] == 1 ? 2 : 4, native_order == '>'};
  const Index start = 8 + length.bytes + static_cast<Index>(length.decode(&head[8]));
  require(start <= std::ssize(head), "{}", damaged_header);
  const std::string_view header = head.substr(0, start).substr(8 + length.bytes);
  return {parse_element(after_key(header, "descr")),
          after_key(header, "fortran_order").starts_with("True"),
          parse_shape(after_key(header, "shape")), start};
}

DataFile open_npy(const Path& file) {
  return {.format = "NumPy",
          .datasets = {raw_dataset(file, parse_npy_header(read_start(file, longest_npy_header)))}};
}

namespace {

std::string header_for(std::string_view type, const std::vector<Index>& shape) {
  constexpr int length = 128 - 10;  // This length keeps the data aligned.
  const std::string dictionary = fmt::format(
      "{{'descr': '{}', 'fortran_order': False, 'shape': ({},), }}", type, fmt::join(shape, ", "));
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(length) + '\0' +
         fmt::format("{:{}}\n", dictionary, length - 1);
}

}  // namespace

std::string npy_header(const std::vector<Index>& shape) {
  return header_for(fmt::format("{}f4", native_order), shape);
}

std::string npy_bytes(const Array& array) {
  return npy_header({array.shape.rows, array.shape.columns}).append(bytes_of(array.values));
}

std::string add_npy(FileSet& files, const Path& file, const SlicedImage& image) {
  StagedStream stream(files, file);
  RunningChecksum all;
  const auto write = [&](std::string_view bytes) {
    stream.write(bytes);
    all.add(bytes);
  };
  write(npy_header(image.lengths()));
  for (int slice = 0; slice < image.count(); ++slice) {
    write(bytes_of(image.read(slice)));
  }
  stream.close();
  return all.value();
}

void add_byte_npy(FileSet& files, const Path& file, const SlicedImage& image,
                  const std::function<std::vector<std::uint8_t>(const Vector&)>& convert) {
  StagedStream stream(files, file);
  stream.write(header_for("|u1", image.lengths()));
  for (int slice = 0; slice < image.count(); ++slice) {
    const std::vector<std::uint8_t> bytes = convert(image.read(slice));
    stream.write({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  }
  stream.close();
}

SlicedImage open_written_npy(const Path& file) {
  check_readable(file);
  const RawLayout layout = naming(file, [&] {
    RawLayout found = parse_npy_header(read_start(file, longest_npy_header));
    require(found.element.name() == "float32" && !found.element.swapped && !found.fortran_order &&
                found.shape.size() >= 2 && found.shape.size() <= 3,
            "is not an image as a run writes it: make the run again");
    check_promise(found.bytes(),
                  static_cast<double>(file_size(file)) - static_cast<double>(found.start));
    return found;
  });
  const Shape shape{static_cast<int>(layout.shape.end()[-2]),
                    static_cast<int>(layout.shape.back())};
  const auto read = [file, start = layout.start, size = shape.size()](int slice) {
    Vector values(size);
    const Index bytes = std::ssize(bytes_of(values));
    std::ifstream stream(file, std::ios::binary);
    require(stream.seekg(start + slice * bytes)
                .read(reinterpret_cast<char*>(values.data()), bytes)
                .good(),
            "{}: cannot be read to its end: make the run again", file.string());
    return values;
  };
  return {
      shape,
      layout.shape.size() == 3 ? std::optional(static_cast<int>(layout.shape[0])) : std::nullopt,
      read};
}

std::string add_npy(FileSet& files, const Path& file, const std::vector<Index>& shape,
                    const Vector& values) {
  const std::string header = npy_header(shape);
  const std::array<std::string_view, 2> parts = {header, bytes_of(values)};
  files.add_parts(file, parts);
  return checksum_of_parts(parts);
}

}  // namespace suptomo
