#pragma once

// From a user's file and wishes to calibrated line integrals with their geometry.

#include "runs/input/ray_values.hpp"
#include "runs/input/row_reader.hpp"
#include "runs/json.hpp"
#include "tomography/calibrate/calibration.hpp"

namespace suptomo {

/// A scan whose rows are read when they are asked for.
class ScanInput {
 public:
  /// Calibrates the scan, and tells the watcher what was found. The watcher must outlive this.
  /// `resumes_format_1` keeps the order of calibration that such a checkpoint was made with.
  ScanInput(OpenedScan scan, Watcher& watcher, const PriorKnowledge& prior = {},
            bool resumes_format_1 = false);

  [[nodiscard]] const OpenedScan& opened() const { return opened_; }
  [[nodiscard]] const GeometrySettings& settings() const { return opened_.settings; }
  /// Says whether the rows are separate slices that were asked for as a range, even of only one.
  [[nodiscard]] bool is_stack_of_slices() const {
    return opened_.slices_are_range && !settings().is_volume();
  }
  /// These two give the rows that were asked for, with all views or with those that are to be used.
  [[nodiscard]] const RowSource& all_views() const { return calibrated_.source; }
  [[nodiscard]] const RowSource& source() const { return source_; }
  /// Gives the grid that was asked for. Without a size, that of a half acquisition holds the whole
  /// object.
  [[nodiscard]] VolumeGrid grid() const;
  /// Reads a row as line integrals that are trusted, and warns of dead measurements in it.
  [[nodiscard]] Vector sinogram(int row) const;
  /// Words that warning.
  [[nodiscard]] Warning dead_warning(Index dead, Index all) const;
  /// Gives the reader of values that belong to the rays that are used, or nothing if none are
  /// given. `flag` names them in messages. It must not outlive this.
  [[nodiscard]] std::function<Measurements(int row)> beside_rays(const RayValues& values,
                                                                 std::string_view flag) const;
  /// Lists what the watcher was warned of while the scan was opened and calibrated.
  [[nodiscard]] const std::vector<Warning>& warnings() const { return opened_.warnings; }

  /// These two give the geometry as flags would give it, which count the detector's own pixels.
  [[nodiscard]] Acquisition unbinned_geometry() const;
  [[nodiscard]] Json unbinned_stack_json(const VolumeGrid& grid) const;
  /// Gives that geometry with each view where it was really measured, if shifts were found.
  [[nodiscard]] Acquisition measured_geometry() const;
  /// Says where the data came from, for the record.
  [[nodiscard]] Json description() const;

 private:
  void warn(const Warning& warning);

  OpenedScan opened_;
  Watcher& watcher_;
  RowReader reader_;
  CalibratedScan calibrated_;
  RowSource source_;
};

}  // namespace suptomo
