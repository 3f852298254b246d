#pragma once

// What turns a scan's counts into line integrals. One thread at a time may use it.

#include "runs/input/field_frames.hpp"
#include "tomography/preprocess/counts.hpp"

namespace suptomo {

/// The fields of one row of the detector.
struct RowFields {
  /// The mean of all flat frames, and that of each run of the FlatSchedule.
  DetectorRow flat;
  Table flat_runs;
  DetectorRow dark;
  FlatSchedule schedule;

  /// Gives a row's counts, with a row for each view, as they would be in the mean beam.
  [[nodiscard]] Table in_mean_beam(Table counts) const;
};

class DetectorFields {
 public:
  /// `read_counts` reads a slice of the data, in which --open-beam looks for the air. The scan must
  /// outlive this.
  DetectorFields(const OpenedScan& scan, const std::set<int>& wanted_slices,
                 std::function<Table(int slice)> read_counts);

  RowFields of_slice(int slice);

  /// Loads the fields of these slices for line_integrals().
  void prepare_views(Range slices);
  /// Converts the counts of some slices in one view. What is dead is not finite. Several threads
  /// may call this at once.
  [[nodiscard]] Vector line_integrals(const Table& counts, Index view, Index first_slice) const;

 private:
  [[nodiscard]] DetectorRow open_beam(const Table& counts) const;

  const OpenedScan& scan_;
  std::function<Table(int slice)> read_counts_;
  FieldFrames flat_;
  std::optional<FieldFrames> flat_after_;
  FieldFrames dark_;
  /// For each slice that is prepared: its dark field, and then each run's flat less that.
  std::vector<Eigen::ArrayXXf> prepared_;
  std::optional<FlatSchedule> schedule_;
};

}  // namespace suptomo
