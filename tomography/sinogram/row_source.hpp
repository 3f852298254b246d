#pragma once

#include <functional>

#include "core/parallel.hpp"
#include "projector/stacks/acquisition.hpp"
#include "tomography/sinogram/measurements.hpp"

namespace suptomo {

/// The terms in which the user has given the scan, and in which a cure is worded.
struct UserTerms {
  /// The angles before any view was left out. It may be empty if none was.
  std::vector<Degrees> all_angles{};
  /// The detector pixels along each side of one measurement.
  int bin = 1;
  /// The first ray and the first row of the real detector that are used.
  int first_ray = 0;
  int first_row = 0;
  /// Whether a line integral of exactly 0 stands for a saturated reading.
  bool is_saturated = false;
  /// Which of the file's views each view is. It may be empty if none was left out.
  std::vector<Index> view_numbers{};

  /// These two turn a place on the binned part of the detector into one on the real detector.
  [[nodiscard]] double real_ray(double ray) const { return first_ray + (ray + 0.5) * bin - 0.5; }
  [[nodiscard]] double real_row(double row) const { return first_row + (row + 0.5) * bin - 0.5; }
  [[nodiscard]] Index real_view(Index view) const {
    return view_numbers.empty() ? view : view_numbers[view];
  }
};

/// A scan that is read one detector row at a time. A slice is a stack of one row.
struct RowSource {
  Acquisition geometry;
  std::function<Measurements(int row)> read;
  /// Whether the rows make one volume. If not, each is the sinogram of a slice of its own.
  bool joined = true;
  UserTerms terms{};
  /// Reads some rows of one view, which then stand in the place of a sinogram's views. It gives no
  /// counts. Only a cone beam must have it. Several threads may call either reader at once.
  std::function<Measurements(int view, Range rows)> read_view{};

  /// Says whether the axis is seen as a line through several rows, which may be tilted.
  [[nodiscard]] bool has_axis_line() const { return joined && geometry.rows > 1; }
  [[nodiscard]] RowSource cropped(Range rows) const;
  /// Keeps views 0, every, 2 × every, ….
  [[nodiscard]] RowSource thinned(int every) const;
  /// Makes a change to each value of all that is read.
  [[nodiscard]] RowSource changed(const std::function<void(Measurements&)>& change) const;
};

/// Makes the source of a slice that is in memory.
RowSource single_row(const ScanGeometry& geometry, Measurements measurements);

}  // namespace suptomo
