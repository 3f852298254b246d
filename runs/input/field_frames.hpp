#pragma once

#include "io/slice_reader.hpp"
#include "runs/input/opened_scan.hpp"

namespace suptomo {

/// A flat or a dark field of a scan, on the part of the detector that is used.
class FieldFrames {
 public:
  enum class Kind { flat, flat_after, dark };

  /// `given` is a number, a file as in "FILE" or "FILE:NAME", or empty for the scan's own field. Of
  /// a file that has fields of its own, that of this kind is taken. Without any field, it is 0. The
  /// scan must outlive this.
  FieldFrames(Kind kind, const std::string& given, const OpenedScan& scan,
              std::set<int> wanted_slices);

  /// Gives the frames of a slice of the data, one in each row.
  Table frames(int slice);

 private:
  void open_stack(DatasetPointer stored, std::set<int> wanted_slices);

  const OpenedScan& scan_;
  std::string_view name_;
  Path path_;
  /// A field that is no stack. It has frames of one row, or is one frame with a row for each slice.
  Table table_;
  bool is_one_frame_ = false;
  std::unique_ptr<SliceReader> reader_;
};

}  // namespace suptomo
