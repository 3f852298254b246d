#pragma once

// The units of a prescription's numbers, and the columns that it may have beside them.

#include "io/titled_table.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

/// What it takes to convert a prescription into Gy and percent.
struct PrescriptionScales {
  /// The dose that is 100%.
  std::optional<double> reference_dose{};
  /// The size of a voxel.
  std::optional<double> voxel_cc{};
};

/// Reads the doses and volumes of one line. A unit may stand in the number's cell, in its title, or
/// in a column of units. All of those must agree.
class LineUnits {
 public:
  /// All arguments must outlive this. Throws for a unit that is not known.
  LineUnits(const TitledTable& table, const TitledTable::Row& row,
            const PrescriptionScales& scales);

  /// These give Gy, and percent of so many voxels. They throw if that cannot be done.
  [[nodiscard]] std::optional<double> dose(std::string_view title) const;
  [[nodiscard]] std::optional<double> volume(Index voxels) const;

 private:
  const TitledTable& table_;
  const TitledTable::Row& row_;
  const PrescriptionScales& scales_;
  /// What the columns of units say.
  std::vector<std::string> dose_units_;
  std::vector<std::string> volume_units_;
};

/// Throws for a column that is not known, and yet could change what a goal means. Other columns are
/// remarks, and get a note.
void review_columns(const TitledTable& table, const std::vector<std::string_view>& known,
                    Watcher& watcher);

}  // namespace suptomo
