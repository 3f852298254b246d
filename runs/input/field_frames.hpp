#pragma once

#include "io/data_file.hpp"
#include "io/slice_reader.hpp"
#include "tomography/preprocess/counts.hpp"

namespace suptomo {

/// The flat or the dark field of a scan.
class FieldFrames {
 public:
  enum class Kind { flat, dark };

  /// The layout of the scan's data, which the field must match.
  struct Detector {
    int rays = 0;
    int slices = 1;
    int slice_axis = 0;
    std::set<int> wanted_slices{};
    /// The lengths above are those after binning a detector of this shape.
    int bin = 1;
    Shape unbinned{};
  };

  /// `given` is a number, a file as in "FILE" or "FILE:NAME", or empty for the scan's own field. Of
  /// a file that has fields of its own, that of this kind is taken. Without any field, it is 0.
  FieldFrames(Kind kind, const std::string& given, const DataFile& scan, Detector detector);

  /// Gives a slice's frames, one in each row.
  Table frames(int slice);
  /// Gives each frame's place among all of the scan's, if it is known.
  [[nodiscard]] const std::vector<Index>& times() const { return times_; }

 private:
  Detector detector_;
  std::string_view name_;
  double level_ = 0;
  Path path_;
  DatasetPointer stack_;
  std::unique_ptr<SliceReader> reader_;
  std::vector<Index> times_;
};

}  // namespace suptomo
