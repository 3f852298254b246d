#pragma once

// One writer for each kind of file. Each stages its file in a FileSet, and throws OutputError. All
// but NumPy's keep the voxels' size, and the scale of integers.

#include "io/formats/writers/sliced_image.hpp"

namespace suptomo {

/// Writes float32 values, and gives the file's checksum.
std::string add_npy(FileSet& files, const Path& file, const SlicedImage& image);
/// Writes unsigned bytes of the image's shape, which `convert` makes of each slice.
void add_byte_npy(FileSet& files, const Path& file, const SlicedImage& image,
                  const std::function<std::vector<std::uint8_t>(const Vector&)>& convert);
/// Opens a file that add_npy() wrote on a machine like this one.
SlicedImage open_written_npy(const Path& file);

/// A TIFF counts its bytes with 32 bits.
inline constexpr double largest_classic_tiff = 4.29e9;

/// Writes a TIFF as ImageJ would. If it is larger than `largest_with_pages`, only its first page is
/// described, and the others follow that. ImageJ and tifffile read this, and ImageJ reads no
/// BigTIFF.
void add_tiff(FileSet& files, const Path& file, const SlicedImage& image,
              const Encoding& encoding = {}, double largest_with_pages = largest_classic_tiff);
/// Writes one TIFF for each slice.
void add_tiff_folder(FileSet& files, const Path& folder, const SlicedImage& image,
                     const Encoding& encoding);
/// Gives the name of a slice's file in such a folder.
std::string tiff_in_folder(int slice);

void add_nrrd(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding);
/// Takes the steps in x, y and z from one column, row and slice to the next, and not the
/// calibration's.
void add_nrrd(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding,
              std::array<double, 3> steps);
void add_mrc(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding);
void add_hdf5(FileSet& files, const Path& file, const SlicedImage& image, const Encoding& encoding);

/// Writes the slices from `first` on, and closes the stream.
inline void finish_with_slices(StagedStream& stream, const SlicedImage& image,
                               const Encoding& encoding, int first = 0) {
  for (int slice = first; slice < image.count(); ++slice) {
    stream.write(encoding.encode(image.read(slice)));
  }
  stream.close();
}

}  // namespace suptomo
