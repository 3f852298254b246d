#pragma once

#include <map>
#include <set>

#include "io/dataset.hpp"
#include "io/system/scratch_file.hpp"

namespace suptomo {

/// Reads the slices of a stack. In a compressed stack of projections, every piece holds a bit of
/// every slice. So such a stack is decoded once, slab by slab, and the wanted slices go to a
/// scratch file. If there is no room for all of them, that is done in several rounds.
class SliceReader {
 public:
  /// The slices lie along `axis`. Others than the wanted ones can be read too, but slowly.
  SliceReader(DatasetPointer data, int axis, std::set<int> wanted);

  Table read(int slice);
  /// Reads one view, with a row for each of `count` slices. It is a row of what read() gives.
  Table read_view(Index view, int first_slice, int count);

 private:
  [[nodiscard]] Index slice_bytes() const;
  void unpack_around(int slice);
  template <class Stored>
  void unpack(const std::map<int, Index>& places);
  template <class Stored>
  [[nodiscard]] Table unpacked(Index place, Index first_view, Index views) const;
  [[nodiscard]] Table from_scratch(int slice, Index first_view, Index views) const;

  DatasetPointer data_;
  int axis_;
  std::set<int> wanted_;
  /// Whether single precision holds the values exactly.
  bool fits_float_;
  std::unique_ptr<ScratchFile> scratch_;
  /// Where each slice begins in the scratch file.
  std::map<int, Index> places_;
  /// One slice is often asked for several times in a row.
  int last_slice_ = -1;
  Table last_;
};

}  // namespace suptomo
