// HDF5's registered filter 32015. Each chunk is one frame of Zstandard.

#include <zstd.h>
#include <zstd_errors.h>

#include "io/formats/hdf5/hdf5_file.hpp"

namespace suptomo {
namespace {

/// Gives the bytes of the result, or 0 for a failure. It compresses too, because other code in the
/// same process may write with the filter that is registered.
std::size_t run_zstandard(unsigned flags, std::size_t count, const unsigned* settings,
                          std::size_t bytes, std::size_t* capacity, void** buffer) {
  constexpr unsigned long long largest_chunk = 1ULL << 32;
  const bool is_reading = (flags & H5Z_FLAG_REVERSE) != 0;
  const unsigned long long stated =
      is_reading ? ZSTD_getFrameContentSize(*buffer, bytes) : ZSTD_compressBound(bytes);
  // A frame that was written as a stream does not state its size, so the room grows until it fits.
  for (unsigned long long room = stated == ZSTD_CONTENTSIZE_UNKNOWN ? 4 * bytes : stated;
       room > 0 && room <= largest_chunk; room *= 2) {
    void* result = H5allocate_memory(room, false);
    if (result == nullptr) {
      return 0;
    }
    const std::size_t size = is_reading
                                 ? ZSTD_decompress(result, room, *buffer, bytes)
                                 : ZSTD_compress(result, room, *buffer, bytes,
                                                 count > 0 ? static_cast<int>(settings[0]) : 0);
    if (ZSTD_isError(size) == 0) {
      H5free_memory(std::exchange(*buffer, result));
      *capacity = room;
      return size;
    }
    H5free_memory(result);
    if (ZSTD_getErrorCode(size) != ZSTD_error_dstSize_tooSmall) {
      return 0;
    }
  }
  return 0;
}

}  // namespace

void add_zstandard_filter() {
  static const H5Z_class2_t filter{H5Z_CLASS_T_VERS, 32015,   1,       1,
                                   "Zstandard",      nullptr, nullptr, run_zstandard};
  if (H5Zfilter_avail(filter.id) <= 0) {
    H5Zregister(&filter);
  }
}

}  // namespace suptomo
