#pragma once

// From a detector's counts to line integrals.

#include "core/parallel.hpp"
#include "core/table.hpp"
#include "tomography/sinogram/measurements.hpp"

namespace suptomo {

/// One value for each column of the detector.
using DetectorRow = Eigen::Array<double, 1, Eigen::Dynamic>;

/// Computes −ln((counts − dark) / (flat − dark)). That is NaN where either difference is not
/// positive.
Table to_line_integrals(const Table& counts, const DetectorRow& flat, const DetectorRow& dark);

/// Interpolates what is not finite in a row or a column. One without any finite value stays as it
/// is.
template <class Line>
void interpolate_gaps(Line line) {
  Index known = -1;
  for (Index at = 0; at <= line.size(); ++at) {
    const bool past_end = at == line.size();
    if (!past_end && !std::isfinite(line[at])) {
      continue;
    }
    if (known >= 0 || !past_end) {
      const double before = line[known >= 0 ? known : at];
      const double after = line[past_end ? known : at];
      for (Index gap = known + 1; gap < at; ++gap) {
        line[gap] = static_cast<typename Line::Scalar>(std::lerp(
            before, after, static_cast<double>(gap - known) / static_cast<double>(at - known)));
      }
    }
    known = at;
  }
}

/// Interpolates what is not finite along the detector, or between views if a whole view is lost.
/// Returns how many values that was.
Index repair(Table& sinogram);

/// What is done with a table of which most is dead. In a stack, such a row counts as dead
/// throughout.
enum class MostlyDead { refuse, accept };

/// These two make a slice's measurements from a table with one row for each view. What is not
/// finite, or not above the dark field, counts as dead, and holds what repair() gives.
Measurements from_counts(const Table& counts, const DetectorRow& flat, const DetectorRow& dark,
                         MostlyDead mostly_dead = MostlyDead::refuse);
Measurements from_line_integrals(Table sinogram, MostlyDead mostly_dead = MostlyDead::refuse);

/// When a scan's flat fields were taken. Each run of consecutive frames is averaged, and a view
/// gets a blend of the runs before and after it.
class FlatSchedule {
 public:
  /// Takes all frames as one run, which serves every view.
  FlatSchedule() = default;
  /// `runs` are the frames of each run, with its time. The times rise, and are those of the views
  /// too.
  FlatSchedule(std::vector<std::pair<Range, double>> runs, std::vector<Index> view_times);
  /// Finds the runs from each frame's place among all that the scanner has taken.
  static FlatSchedule of_places(const std::vector<Index>& frames, std::vector<Index> views);

  struct Blend {
    Index before = 0;
    Index after = 0;
    /// The share of the run after the view.
    double fraction = 0;
  };
  [[nodiscard]] Blend blend(Index view) const;
  /// Gives the mean of each run of these frames, one in each row.
  [[nodiscard]] Table run_means(const Table& frames) const;

 private:
  std::vector<std::pair<Range, double>> runs_;
  std::vector<Index> view_times_;
};

/// Computes the mean of the finite values in each column.
DetectorRow column_means(const Table& table);

/// What a table seems to hold.
enum class Appearance { line_integrals, transposed, maybe_intensities, intensities };

/// Judges by the air beside the object: dark in line integrals, and bright in intensities.
Appearance appearance(const Table& sinogram);

}  // namespace suptomo
