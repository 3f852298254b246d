#pragma once

// One reader for each kind of file. Their messages leave the file's name to the caller.

#include <cstring>

#include "io/data_file.hpp"
#include "io/formats/writers/writers.hpp"
#include "io/stored_matrix.hpp"

namespace suptomo {

DataFile open_npy(const Path& file);
DataFile open_npz(const Path& file, const std::string& dataset);
/// Reads at most so many bytes from the start of one file in such an archive.
std::string read_npz_member(const Path& file, const std::string& member, Index most);
/// Reads an archive that scipy.sparse.save_npz wrote.
StoredMatrix read_scipy_matrix(const DataFile& archive);
DataFile open_tiff(const Path& file);
DataFile open_image_series(const Path& folder_or_pattern, const std::string& dataset);
/// Gives the file in which a Nikon or a Bruker scanner describes a scan, if `path` is one, or a
/// folder with one.
std::optional<Path> scanner_file_at(const Path& path);
/// Opens the projections that such a file describes.
DataFile open_scanner_files(const Path& description, const std::string& dataset);
DataFile open_mrc(const Path& file);
/// Only lists the arrays; open_matlab() chooses among them.
DataFile open_mat4(const Path& file);
DataFile open_hdf5(const Path& file, const std::string& dataset);
DataFile open_matlab(const Path& file, const std::string& dataset);
DataFile open_text(std::string_view bytes, Expect expect);

/// Reads angles from text: a list, or one column of a table. `column` is a title, a number from 1,
/// or empty for the column that is named like angles.
AngleList parse_angle_text(std::string_view bytes, const std::string& column);

/// These two formats have no sure signature. `head` is the file's first kilobyte.
bool looks_like_mrc(std::string_view head, const Path& file);
bool looks_like_mat4(std::string_view head);

/// The start of a NumPy file of float32 values, which follow it row by row.
std::string npy_header(const std::vector<Index>& shape);
std::string npy_bytes(const Array& array);
/// Stages a NumPy file without a copy of the values, and gives the file's checksum.
std::string add_npy(FileSet& files, const Path& file, const std::vector<Index>& shape,
                    const Vector& values);

/// How one number is stored.
struct Element {
  enum class Kind { unsigned_integer, signed_integer, floating };
  Kind kind = Kind::floating;
  int bytes = 4;
  bool swapped = false;  ///< Whether the byte order differs from this machine's.

  [[nodiscard]] bool supported() const;
  [[nodiscard]] std::string name() const;
  [[nodiscard]] double decode(const char* stored) const;
  /// Decodes numbers that lie one after another.
  void decode(const char* stored, Index count, double* values) const;
};

/// An array whose values lie one after another in a file.
struct RawLayout {
  Element element;
  bool fortran_order = false;
  std::vector<Index> shape;
  Index start = 0;  ///< Where the values begin.

  /// Gives the bytes that the values take.
  [[nodiscard]] double bytes() const;
};

/// Throws if the file is too short for the layout.
DatasetPointer raw_dataset(const Path& file, const RawLayout& layout, std::string name = {});

/// Makes a table of which only some values are stored. `fill` sets those in a table of zeros.
DatasetPointer sparse_dataset(std::string name, std::vector<Index> shape,
                              std::function<void(Table&)> fill);

/// The problem of an array of complex numbers.
inline constexpr std::string_view complex_values =
    "holds complex numbers: save their real part, or their size";

/// Reads the header of a NumPy file, from its first bytes.
RawLayout parse_npy_header(std::string_view head);
/// A header has at most this many bytes.
inline constexpr Index longest_npy_header = 1 << 16;

/// Deflate and its kin shrink data by at most about this much.
inline constexpr double most_compression = 4000;

/// Throws if a header promises more bytes than the file can hold.
void check_promise(double promised, double available);

/// Turns a slab that was read with its first axis running fastest.
void from_column_major(const std::vector<Index>& count, double* values);

}  // namespace suptomo
