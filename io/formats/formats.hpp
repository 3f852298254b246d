#pragma once

// One reader for each kind of file. Their messages leave the file's name to the caller.

#include <cstring>

#include "io/data_file.hpp"

namespace suptomo {

DataFile open_npy(const Path& file);
DataFile open_tiff(const Path& file);
DataFile open_hdf5(const Path& file, const std::string& dataset);
DataFile open_matlab(const Path& file, const std::string& dataset);
DataFile open_text(std::string_view bytes, Expect expect);

/// The start of a NumPy file of float32 values, which follow it row by row.
std::string npy_header(const std::vector<Index>& shape);
std::string npy_bytes(const Array& array);
/// Stages a TIFF with a page of float32 for each of page(0), page(1), ….
void add_tiff(FileSet& files, const Path& file, Index pages,
              const std::function<Array(Index)>& page);

/// How one number is stored.
struct Element {
  enum class Kind { unsigned_integer, signed_integer, floating };
  Kind kind = Kind::floating;
  int bytes = 4;
  bool swapped = false;  ///< Whether the byte order differs from this machine's.

  [[nodiscard]] bool supported() const;
  [[nodiscard]] std::string name() const;
  [[nodiscard]] double decode(const char* stored) const;
};

/// Deflate and its kin shrink data by at most about this much.
inline constexpr double most_compression = 4000;

/// Throws if a header promises more bytes than the file can hold.
void check_promise(double promised, double available);

/// Turns a slab that was read with its first axis running fastest.
void from_column_major(const std::vector<Index>& count, double* values);

}  // namespace suptomo
