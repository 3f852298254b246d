#include "io/formats/images/tiff_file.hpp"
#include "io/formats/writers/writers.hpp"

namespace suptomo {
namespace {

/// ImageJ takes the voxel's depth and the unit from this text, and the pixel's side from the
/// resolution. Its function 0 is the straight line c0 + c1 × n.
std::string imagej_description(const SlicedImage& image, const Encoding& encoding) {
  const Calibration& scale = image.calibration;
  std::string text = "ImageJ=1.11a\n";
  if (image.slices) {
    text += fmt::format("images={0}\nslices={0}\n", image.count());
  }
  text += fmt::format("unit={}\nspacing={}\nloop=false\n",
                      scale.unit == "um"   ? "micron"
                      : scale.unit.empty() ? "unit"
                                           : scale.unit,
                      scale.slice_spacing);
  if (encoding.is_integer()) {
    text += fmt::format("cf=0\nc0={}\nc1={}\nvunit=1/{}\n", encoding.range.black, encoding.step(),
                        scale.unit.empty() ? "unit" : scale.unit);
  }
  return text;
}

void describe_written_page(const Tiff& tiff, const SlicedImage& image, const Encoding& encoding) {
  TIFFSetField(tiff.get(), TIFFTAG_IMAGEWIDTH, image.shape.columns);
  TIFFSetField(tiff.get(), TIFFTAG_IMAGELENGTH, image.shape.rows);
  TIFFSetField(tiff.get(), TIFFTAG_ROWSPERSTRIP, image.shape.rows);
  TIFFSetField(tiff.get(), TIFFTAG_SAMPLESPERPIXEL, 1);
  TIFFSetField(tiff.get(), TIFFTAG_BITSPERSAMPLE, encoding.bits);
  TIFFSetField(tiff.get(), TIFFTAG_SAMPLEFORMAT,
               encoding.is_integer() ? SAMPLEFORMAT_UINT : SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff.get(), TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff.get(), TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
  TIFFSetField(tiff.get(), TIFFTAG_XRESOLUTION, 1 / image.calibration.pixel);
  TIFFSetField(tiff.get(), TIFFTAG_YRESOLUTION, 1 / image.calibration.pixel);
}

/// Says whether it has succeeded.
bool write_pages(const Path& staged, int pages, const SlicedImage& image,
                 const Encoding& encoding) {
  const Tiff tiff(staged, "w");
  bool fine = !tiff.failed();
  // ImageJ reads only the first page's description, and expects all values in one piece. So all
  // descriptions are written first.
  for (int page = 0; page < pages && fine; ++page) {
    describe_written_page(tiff, image, encoding);
    if (page == 0) {
      TIFFSetField(tiff.get(), TIFFTAG_IMAGEDESCRIPTION,
                   imagej_description(image, encoding).c_str());
    }
    fine = TIFFDeferStrileArrayWriting(tiff.get()) != 0 && TIFFWriteCheck(tiff.get(), 0, "") != 0 &&
           TIFFWriteDirectory(tiff.get()) != 0;
  }
  for (int page = 0; page < pages && fine; ++page) {
    std::string bytes = encoding.encode(image.read(page));
    fine = (page == 0 ? TIFFSetDirectory(tiff.get(), 0) : TIFFReadDirectory(tiff.get())) != 0 &&
           TIFFForceStrileArrayWriting(tiff.get()) != 0 &&
           TIFFWriteRawStrip(tiff.get(), 0, bytes.data(), std::ssize(bytes)) >= 0 &&
           TIFFFlush(tiff.get()) != 0;
  }
  return fine && !tiff.failed();
}

}  // namespace

void add_tiff(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding,
              double largest_with_pages) {
  constexpr double bytes_of_description = 256;
  const double bytes =
      image.count() *
      (static_cast<double>(image.shape.size()) * encoding.bits / 8 + bytes_of_description);
  const int pages = bytes > largest_with_pages ? 1 : image.count();
  const Path staged = files.stage(file);
  if (!write_pages(staged, pages, image, encoding)) {
    cannot_write(file);
  }
  StagedStream rest(staged, file, static_cast<Index>(file_size(staged)));
  finish_with_slices(rest, image, encoding, pages);
}

std::string tiff_in_folder(int slice) { return fmt::format("slice_{:05}.tif", slice); }

void add_tiff_folder(FileSet& files, const Path& folder, const SlicedImage& image,
                     const Encoding& encoding) {
  for (int slice = 0; slice < image.count(); ++slice) {
    add_tiff(files, folder / tiff_in_folder(slice),
             {image.shape, std::nullopt, [&](int /*only*/) { return image.read(slice); },
              image.calibration},
             encoding);
  }
}

}  // namespace suptomo
