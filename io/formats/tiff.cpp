#include <tiffio.h>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

/// An open TIFF that prints nothing, and remembers whether libtiff met an error.
class Tiff {
 public:
  Tiff(const Path& file, const char* mode) {
    TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetErrorHandlerExtR(options, note_failure, &failed_);
    TIFFOpenOptionsSetWarningHandlerExtR(options, note_failure, nullptr);
    tiff_ = TIFFOpenExt(file.c_str(), mode, options);
    TIFFOpenOptionsFree(options);
  }
  Tiff(const Tiff&) = delete;
  Tiff& operator=(const Tiff&) = delete;
  ~Tiff() {
    if (tiff_ != nullptr) {
      TIFFClose(tiff_);
    }
  }

  [[nodiscard]] TIFF* get() const { return tiff_; }
  [[nodiscard]] bool failed() const { return failed_ || tiff_ == nullptr; }
  void check(bool fine = true) const {
    require(fine && !failed(), "is a truncated or damaged TIFF: write or copy it again");
  }

  template <class Value>
  [[nodiscard]] Value tag(ttag_t name) const {
    Value value = 0;
    TIFFGetFieldDefaulted(tiff_, name, &value);
    return value;
  }

 private:
  static int note_failure(TIFF* /*tiff*/, void* flag, const char* /*module*/,
                          const char* /*format*/, va_list /*arguments*/) {
    if (flag != nullptr) {
      *static_cast<bool*>(flag) = true;
    }
    return 1;
  }

  bool failed_ = false;
  TIFF* tiff_ = nullptr;
};

struct Page {
  std::uint64_t offset = 0;
  Index rows = 0;
  Index columns = 0;
  Element element;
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
  const Page page{TIFFCurrentDirOffset(tiff.get()), tiff.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                  tiff.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH), element};
  const bool packed = tiff.tag<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE;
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

 private:
  void read_slab(const Slab& slab, double* values) override {
    const std::size_t row_axis = slab.first.size() - 2;
    const Index rows = slab.count[row_axis];
    for (Index page = 0; page < (is_stack() ? slab.count[0] : 1); ++page) {
      read_rows(pages_[page + (is_stack() ? slab.first[0] : 0)], slab.first[row_axis], rows,
                values + page * rows * shape().back());
    }
  }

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
          for (Index column = left; column < std::min(left + width, page.columns); ++column) {
            values[(row - first) * page.columns + column] =
                page.element.decode(&piece[((row - top) * width + column - left) * bytes]);
          }
        }
      }
    }
  }

  std::unique_ptr<Tiff> tiff_;
  std::vector<Page> pages_;
};

}  // namespace

DataFile open_tiff(const Path& file) {
  auto tiff = std::make_unique<Tiff>(file, "rm");
  tiff->check();
  std::vector<Page> pages;
  for (bool more = true; more; more = TIFFReadDirectory(tiff->get()) != 0) {
    if (!pages.empty() &&
        (tiff->tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0) {
      continue;  // This page is a thumbnail.
    }
    pages.push_back(describe_page(*tiff, static_cast<double>(file_size(file))));
    require(
        pages.back().rows == pages.front().rows && pages.back().columns == pages.front().columns,
        "page {} has another size than the first: save a stack of equal pages", pages.size());
  }
  tiff->check();
  std::vector<Index> shape = {pages.front().rows, pages.front().columns};
  if (pages.size() > 1) {
    shape.insert(shape.begin(), std::ssize(pages));
  }
  return {.format = "TIFF",
          .datasets = {
              std::make_shared<TiffDataset>(std::move(tiff), std::move(pages), std::move(shape))}};
}

void add_tiff(FileSet& files, const Path& file, Index pages,
              const std::function<Array(Index)>& page) {
  Array array = page(0);
  const bool big =
      static_cast<double>(pages) * static_cast<double>(bytes_of(array.values).size()) > 4e9;
  const Tiff tiff(files.stage(file), big ? "w8" : "w");
  for (Index index = 0; index < pages && !tiff.failed(); ++index) {
    if (index > 0) {
      array = page(index);
    }
    TIFFSetField(tiff.get(), TIFFTAG_IMAGEWIDTH, array.shape.columns);
    TIFFSetField(tiff.get(), TIFFTAG_IMAGELENGTH, array.shape.rows);
    TIFFSetField(tiff.get(), TIFFTAG_ROWSPERSTRIP, array.shape.rows);
    TIFFSetField(tiff.get(), TIFFTAG_SAMPLESPERPIXEL, 1);
    TIFFSetField(tiff.get(), TIFFTAG_BITSPERSAMPLE, 32);
    TIFFSetField(tiff.get(), TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    TIFFSetField(tiff.get(), TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (TIFFWriteEncodedStrip(tiff.get(), 0, array.values.data(),
                              std::ssize(bytes_of(array.values))) < 0 ||
        TIFFWriteDirectory(tiff.get()) == 0) {
      cannot_write(file);
    }
  }
  if (tiff.failed()) {
    cannot_write(file);
  }
}

}  // namespace suptomo
