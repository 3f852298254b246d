// DICOM, through GDCM. The values are the stored ones times RescaleSlope, plus RescaleIntercept.

#include <gdcmImageReader.h>
#include <gdcmTrace.h>

#include "core/require.hpp"
#include "io/formats/images/images.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr std::string_view damaged_dicom =
    "is a truncated or damaged DICOM file, or holds no image: copy it again";

/// All that comes before the pixels.
class DicomHeader {
 public:
  explicit DicomHeader(const Path& file) {
    gdcm::Trace::WarningOff();
    gdcm::Trace::ErrorOff();
    const gdcm::Tag pixels(0x7fe0, 0x0010);
    reader_.SetFileName(file.c_str());
    require(reader_.ReadUpToTag(pixels, {pixels}), "{}", damaged_dicom);
  }

  [[nodiscard]] const gdcm::File& file() const { return reader_.GetFile(); }
  [[nodiscard]] double bytes() const {
    return static_cast<double>(reader_.GetStreamCurrentPosition());
  }

  [[nodiscard]] std::string_view value(std::uint16_t group, std::uint16_t element) const {
    const gdcm::ByteValue* bytes =
        file().GetDataSet().GetDataElement(gdcm::Tag(group, element)).GetByteValue();
    return bytes != nullptr ? std::string_view(bytes->GetPointer(), bytes->GetLength()) : "";
  }
  /// Reads a number that is stored as text.
  [[nodiscard]] std::optional<double> number(std::uint16_t group, std::uint16_t element) const {
    const std::string_view text = value(group, element);
    return parse_number(trim(text.substr(0, text.find('\0'))));
  }
  /// Reads one that is stored in 16 bits. It is 0 if it is missing.
  [[nodiscard]] int count(std::uint16_t group, std::uint16_t element) const {
    const std::string_view bytes = value(group, element);
    return bytes.size() == 2
               ? static_cast<int>(Element{Element::Kind::unsigned_integer, 2}.decode(bytes.data()))
               : 0;
  }

 private:
  gdcm::Reader reader_;
};

/// GDCM throws errors of its own for some damaged files.
template <class Read>
auto as_input_error(const Read& read) {
  try {
    return read();
  } catch (const InputError&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    refuse("{}", damaged_dicom);
  }
}

Table decode_dicom(const Path& file, const Element& element, Index rows, Index columns) {
  gdcm::ImageReader reader;
  reader.SetFileName(file.c_str());
  require(reader.Read(), "{}", damaged_dicom);
  Table values(rows, columns);
  std::string bytes(values.size() * element.bytes, '\0');
  require(reader.GetImage().GetBufferLength() == bytes.size() &&
              reader.GetImage().GetBuffer(bytes.data()),
          "its pixels are damaged, or compressed in a way that GDCM does not know: save it "
          "uncompressed");
  element.decode(bytes.data(), values.size(), values.data());
  return values;
}

DataFile describe_dicom(const Path& file) {
  constexpr std::uint16_t image = 0x0028;
  const DicomHeader header(file);
  const Index rows = header.count(image, 0x0010);
  const Index columns = header.count(image, 0x0011);
  const double frames = header.number(image, 0x0008).value_or(1);
  require(rows > 0 && columns > 0 && frames >= 1 && frames <= max_views, "{}", damaged_dicom);
  require(header.count(image, 0x0002) <= 1 && !header.value(image, 0x0004).starts_with("PALETTE"),
          "is a color picture: save it with one gray channel");
  const int bits = header.count(image, 0x0100);
  require(bits == 8 || bits == 16 || bits == 32,
          "has {}-bit samples: save it with 8, 16 or 32 bits", bits);
  const Element element{header.count(image, 0x0103) == 1 ? Element::Kind::signed_integer
                                                         : Element::Kind::unsigned_integer,
                        bits / 8};
  // GDCM would fill in what a truncated file lacks.
  const gdcm::TransferSyntax& syntax = header.file().GetHeader().GetDataSetTransferSyntax();
  const auto all_bytes = static_cast<double>(file_size(file));
  check_promise(frames * static_cast<double>(rows * columns) * element.bytes,
                syntax.IsEncapsulated() || syntax.IsEncoded() ? all_bytes * most_compression
                                                              : all_bytes - header.bytes());

  const double slope = header.number(image, 0x1053).value_or(1);
  const double intercept = header.number(image, 0x1052).value_or(0);
  const auto pages = static_cast<Index>(frames);
  const auto decode = [=]() -> Table {
    return slope *
               as_input_error([&] { return decode_dicom(file, element, pages * rows, columns); }) +
           intercept;
  };
  DataFile opened{
      .format = "DICOM",
      .datasets = {decoded_dataset(
          element.name(),
          pages > 1 ? std::vector{pages, rows, columns} : std::vector{rows, columns}, decode)}};
  if (header.value(image, 0x2110).starts_with("01") || !syntax.IsLossless()) {
    opened.warnings.emplace_back(lossy_warning);
  }
  return opened;
}

}  // namespace

DataFile open_dicom(const Path& file) {
  return as_input_error([&] { return describe_dicom(file); });
}

std::optional<double> dicom_instance_number(const Path& file) {
  return as_input_error([&] { return DicomHeader(file).number(0x0020, 0x0013); });
}

}  // namespace suptomo
