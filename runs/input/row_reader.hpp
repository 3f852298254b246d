#pragma once

// From a row of a scan's file, with its flat and dark fields, to line integrals.

#include <mutex>

#include "runs/input/field_frames.hpp"
#include "runs/input/opened_scan.hpp"

namespace suptomo {

/// Rows count from the first of those that were asked for.
class RowReader {
 public:
  /// The scan must outlive this.
  explicit RowReader(const OpenedScan& scan);

  /// Reads a row with all its views. That of a volume may be dead throughout. Several threads may
  /// call this at once.
  Measurements read(int row);
  /// Says whether the data are taken for line integrals without a word from the user.
  [[nodiscard]] bool guesses_line_integrals() const;
  /// Says whether the values reach the method unchanged.
  [[nodiscard]] bool holds_values_as_stored() const;
  /// Refuses such data if they look like intensities, and gives a warning if they look doubtful.
  std::optional<Warning> review_appearance(int row);

 private:
  [[nodiscard]] bool has_counts() const;
  [[nodiscard]] MostlyDead mostly_dead() const;
  [[nodiscard]] DetectorRow open_beam(const Table& counts) const;
  Table stored_values(int slice);
  Measurements from_stored_counts(Table counts, int slice);
  Measurements from_stored_line_integrals(Table values);

  const OpenedScan& scan_;
  const ScanRequest& request_;
  std::set<int> wanted_slices_;
  SliceReader reader_;
  std::unique_ptr<FieldFrames> flat_;
  std::unique_ptr<FieldFrames> dark_;
  std::mutex reading_;
  /// Each stage asks for a single slice again.
  int last_row_ = -1;
  Measurements last_;
};

}  // namespace suptomo
