#include "io/dataset_views.hpp"
#include "io/formats/images/images.hpp"
#include "io/formats/images/tiff_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

struct Page {
  std::uint64_t offset = 0;
  Index rows = 0;
  Index columns = 0;
  Element element;
  /// The orientation: whether the first row stored is the bottom one, and the first column the
  /// right.
  bool bottom_up = false;
  bool right_to_left = false;
  /// The rows that are decoded together, or 0 if the page is not compressed.
  Index packed_rows = 0;
};

Page describe_page(const Tiff& tiff, double file_bytes) {
  require(tiff.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) == 1 &&
              tiff.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_PALETTE,
          "is a color TIFF: save it with one gray channel");
  const int format = tiff.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
  const int bits = tiff.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  const Element element{format == SAMPLEFORMAT_IEEEFP ? Element::Kind::floating
                        : format == SAMPLEFORMAT_INT  ? Element::Kind::signed_integer
                                                      : Element::Kind::unsigned_integer,
                        bits / 8};
  require(format <= SAMPLEFORMAT_VOID && bits % 8 == 0 && bits <= 64 && element.supported(),
          "has complex or {}-bit samples: save it with real ones of 8, 16, 32 or 64 bits", bits);
  const int orientation = tiff.tag<std::uint16_t>(TIFFTAG_ORIENTATION);
  require(orientation <= ORIENTATION_BOTLEFT,
          "has the orientation {}, which exchanges rows and columns: save it with its first row at "
          "the top",
          orientation);
  Page page{TIFFCurrentDirOffset(tiff.get()), tiff.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH),
            tiff.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH), element};
  const bool packed = tiff.tag<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE;
  page.bottom_up = orientation == ORIENTATION_BOTLEFT || orientation == ORIENTATION_BOTRIGHT;
  page.right_to_left = orientation == ORIENTATION_TOPRIGHT || orientation == ORIENTATION_BOTRIGHT;
  if (packed) {
    const Index together = tiff.tag<std::uint32_t>(
        TIFFIsTiled(tiff.get()) != 0 ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    page.packed_rows = std::min(together, page.rows);
  }
  const double piece =
      TIFFIsTiled(tiff.get()) != 0 ? static_cast<double>(TIFFTileSize64(tiff.get())) : 0;
  check_promise(std::max(piece, static_cast<double>(page.rows) * static_cast<double>(page.columns) *
                                    element.bytes),
                file_bytes * (packed ? most_compression : 1));
  return page;
}

class TiffDataset final : public Dataset {
 public:
  TiffDataset(std::unique_ptr<Tiff> tiff, std::vector<Page> pages, std::vector<Index> shape)
      : Dataset({}, pages.front().element.name(), std::move(shape)),
        tiff_(std::move(tiff)),
        pages_(std::move(pages)) {}

  [[nodiscard]] std::vector<Index> piece() const override {
    const Page& page = pages_.front();
    if (page.packed_rows == 0) {
      return {};
    }
    return is_stack() ? std::vector<Index>{1, page.packed_rows, page.columns}
                      : std::vector{page.packed_rows, page.columns};
  }

  void read_slab(const Slab& slab, double* values) override {
    const std::size_t row_axis = slab.first.size() - 2;
    const Index first = slab.first[row_axis];
    Table rows(slab.count[row_axis], shape().back());
    for (Index index = 0; index < (is_stack() ? slab.count[0] : 1); ++index) {
      const Page& page = pages_[index + (is_stack() ? slab.first[0] : 0)];
      read_rows(page, page.bottom_up ? page.rows - first - rows.rows() : first, rows.rows(),
                rows.data());
      if (page.bottom_up) {
        rows.colwise().reverseInPlace();
      }
      if (page.right_to_left) {
        rows.rowwise().reverseInPlace();
      }
      Table::Map(values + index * rows.rows() * slab.count.back(), rows.rows(), slab.count.back()) =
          rows.middleCols(slab.first.back(), slab.count.back());
    }
  }

 private:
  /// Decodes only the strips or tiles that hold these rows.
  void read_rows(const Page& page, Index first, Index count, double* values) const {
    TIFF* tiff = tiff_->get();
    tiff_->check(TIFFSetSubDirectory(tiff, page.offset) != 0);
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const Index width = tiled ? tiff_->tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : page.columns;
    const Index height =
        tiled ? tiff_->tag<std::uint32_t>(TIFFTAG_TILELENGTH)
              : std::min<Index>(tiff_->tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), page.rows);
    tiff_->check(width > 0 && height > 0);
    const Index bytes = page.element.bytes;
    std::string piece(width * height * bytes, '\0');
    for (Index top = first / height * height; top < first + count; top += height) {
      const Index bottom = std::min(top + height, first + count);
      for (Index left = 0; left < page.columns; left += width) {
        const auto x = static_cast<std::uint32_t>(left);
        const auto y = static_cast<std::uint32_t>(top);
        const tmsize_t decoded = tiled
                                     ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, x, y, 0, 0),
                                                           piece.data(), std::ssize(piece))
                                     : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, 0),
                                                            piece.data(), std::ssize(piece));
        tiff_->check(decoded >= (bottom - top) * width * bytes);
        for (Index row = std::max(top, first); row < bottom; ++row) {
          page.element.decode(&piece[(row - top) * width * bytes],
                              std::min(width, page.columns - left),
                              values + (row - first) * page.columns + left);
        }
      }
    }
  }

  std::unique_ptr<Tiff> tiff_;
  std::vector<Page> pages_;
};

/// Gives the number of a line such as "images=48" in ImageJ's description. It is NaN if that is
/// damaged.
std::optional<double> imagej_number(std::string_view description, std::string_view key) {
  for (const std::string_view line :
       split(description.starts_with("ImageJ=") ? description : "", '\n')) {
    if (line.starts_with(key)) {
      return parse_number(line.substr(key.size())).value_or(NAN);
    }
  }
  return std::nullopt;
}

Index imagej_count(std::string_view description, std::string_view key) {
  const double count = imagej_number(description, key).value_or(1);
  require(count >= 1 && count <= max_values,
          "its description from ImageJ is damaged: save it again");
  return static_cast<Index>(count);
}

/// ImageJ stores signed integers of 16 bits as unsigned ones, with a calibration that shifts them
/// back.
DatasetPointer with_imagej_sign(DatasetPointer pages, std::string_view description) {
  constexpr double offset = -32768;
  const bool is_signed = pages->type() == "uint16" && imagej_number(description, "cf=") == 0 &&
                         imagej_number(description, "c0=") == offset &&
                         imagej_number(description, "c1=") == 1;
  return is_signed ? offset_values(std::move(pages), "int16", offset) : pages;
}

/// ImageJ describes only the first page of a large stack. The others follow it without a gap.
RawLayout imagej_layout(const Tiff& tiff, const Page& page, Index images) {
  tiff.check(TIFFSetSubDirectory(tiff.get(), page.offset) != 0);
  require(page.packed_rows == 0 && TIFFIsTiled(tiff.get()) == 0 && !page.bottom_up &&
              !page.right_to_left,
          "is truncated: ImageJ's description promises {} pages, but it has one. Copy it again",
          images);
  Element element = page.element;
  element.swapped = TIFFIsByteSwapped(tiff.get()) != 0;
  const std::uint64_t start = TIFFGetStrileOffset(tiff.get(), 0);
  tiff.check(start > 0 && start < (std::uint64_t{1} << 62));
  return {.element = element,
          .shape = {images, page.rows, page.columns},
          .start = static_cast<Index>(start)};
}

}  // namespace

DataFile open_tiff(const Path& file) {
  auto tiff = std::make_unique<Tiff>(file, "rm");
  tiff->check();
  const char* text = nullptr;
  const std::string description =
      TIFFGetField(tiff->get(), TIFFTAG_IMAGEDESCRIPTION, &text) == 1 && text != nullptr ? text
                                                                                         : "";
  const bool is_lossy = tiff->tag<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG;
  const auto file_bytes = static_cast<double>(file_size(file));
  std::vector<Page> pages;
  int thumbnails = 0;
  for (bool more = true; more; more = TIFFReadDirectory(tiff->get()) != 0) {
    if ((tiff->tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) !=
            0 &&
        (thumbnails > 0 || !pages.empty() || TIFFLastDirectory(tiff->get()) == 0)) {
      ++thumbnails;
      continue;
    }
    pages.push_back(describe_page(*tiff, file_bytes));
    require(
        pages.back().rows == pages.front().rows && pages.back().columns == pages.front().columns,
        "page {} has another size than the first: save a stack of equal pages", pages.size());
  }
  tiff->check();
  require(!pages.empty(), "holds only thumbnails: save the images themselves");
  DataFile opened{.format = "TIFF"};
  if (is_lossy) {
    opened.warnings.emplace_back(lossy_warning);
  }
  if (thumbnails > 0) {
    opened.notes.push_back(fmt::format("its {} thumbnail pages are left out", thumbnails));
  }
  require(imagej_count(description, "channels=") == 1 ||
              imagej_count(description, "channels=") == imagej_count(description, "images="),
          "is an ImageJ hyperstack with several channels: save one of them");
  const Index images = imagej_count(description, "images=");
  if (pages.size() == 1 && images > 1) {
    opened.format = "TIFF, from ImageJ";
    opened.datasets = {with_imagej_sign(
        raw_dataset(file, imagej_layout(*tiff, pages.front(), images)), description)};
    return opened;
  }
  require(images <= std::ssize(pages),
          "is truncated: ImageJ's description promises {} pages, but it has {}. Copy it again",
          images, pages.size());
  std::vector<Index> shape = {pages.front().rows, pages.front().columns};
  if (pages.size() > 1) {
    shape.insert(shape.begin(), std::ssize(pages));
  }
  opened.datasets = {with_imagej_sign(
      std::make_shared<TiffDataset>(std::move(tiff), std::move(pages), std::move(shape)),
      description)};
  return opened;
}

}  // namespace suptomo
