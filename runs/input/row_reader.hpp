#pragma once

// From a row or a view of a scan's file, with its flat and dark fields, to line integrals.

#include <mutex>

#include "runs/input/detector_fields.hpp"
#include "tomography/preprocess/readings.hpp"

namespace suptomo {

/// Lists the rows that this process will read with all their views, counted from the first that was
/// asked for.
std::set<int> wanted_rows(const OpenedScan& scan);

/// Rows count from the first of those that were asked for.
class RowReader {
 public:
  /// The scan must outlive this.
  explicit RowReader(const OpenedScan& scan);

  /// Gives the rows that were asked for. That of a volume may be dead throughout. The views also
  /// have the other stored_rows(). The result must not outlive this.
  RowSource source();
  [[nodiscard]] Range stored_rows() const {
    return {-first_slice_, scan_.slice_count - first_slice_};
  }
  /// Says whether the data are taken for line integrals without a word from the user.
  [[nodiscard]] bool guesses_line_integrals() const;
  /// Says whether the values reach the method unchanged.
  [[nodiscard]] bool holds_values_as_stored() const;
  /// Refuses such data if they look like intensities, and gives a warning if they look doubtful.
  std::optional<Warning> review_appearance(int row);
  /// Gives a warning if the counts are cut off at a level that the user has not named.
  std::optional<Warning> review_saturation();

 private:
  [[nodiscard]] bool has_counts() const;
  [[nodiscard]] MostlyDead mostly_dead() const;
  [[nodiscard]] double ceiling() const { return scan_.settings.saturated.value_or(INFINITY); }
  Measurements read(int row);
  Vector read_view(int view, Range rows);
  /// These three need the lock.
  const PixelMask& stuck_pixels();
  Table stored_values(int slice);
  DetectorFields& fields();
  void require_finite(const Table& line_integrals) const;

  const OpenedScan& scan_;
  const ScanRequest& request_;
  int first_slice_;
  SliceReader reader_;
  std::unique_ptr<DetectorFields> fields_;
  std::optional<PixelMask> stuck_;
  /// Only the files are read under it, so that threads can convert side by side.
  std::mutex reading_;
  /// Each stage asks for a single slice again.
  int last_row_ = -1;
  std::shared_ptr<const Measurements> last_;
};

}  // namespace suptomo
