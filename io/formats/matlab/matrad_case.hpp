#pragma once

// A case that matRad has saved: the variables dij, cst, pln and resultGUI of a MAT file.

#include "io/formats/matlab/dose_grid.hpp"
#include "io/stored_matrix.hpp"

namespace suptomo {

/// An objective or a constraint, as matRad names it. Its doses are for the whole course.
struct MatRadFunction {
  /// For example "DoseObjectives.matRad_MeanDose". It is empty if the form could not be read.
  std::string class_name;
  /// A parameter that is text is NaN.
  std::vector<double> parameters{};
  double penalty = 1;
  std::string robustness{};
};

struct MatRadStructure {
  std::string name;
  bool is_ignored = false;
  /// Where structures overlap, the one with the lower number has the voxel.
  double priority = 0;
  /// Rows of the influence matrix, counted from 0. They have been moved from the CT's grid.
  std::vector<Index> voxels{};
  std::vector<MatRadFunction> functions{};
};

struct MatRadCase {
  /// The physical dose of one fraction, in the first scenario.
  StoredMatrix influence;
  Index scenarios = 1;
  std::optional<double> fractions{};
  /// The constant factor from physical to biological dose, if the case has one.
  std::optional<double> rbe{};
  bool has_variable_rbe = false;
  /// The quantity that pln has optimized, in the names of matRad 3, or empty if it names none.
  std::string quantity{};
  /// pln's biological model. It is "?" if that is stored as an object, and empty if there is none.
  std::string bio_model{};
  std::string radiation{};
  bool bounds_monitor_units = false;
  std::optional<DoseGrid> grid{};
  bool was_resampled = false;
  std::vector<MatRadStructure> structures{};
  /// The stored weights, and their physical dose of one fraction. The dose is empty unless it lies
  /// on the dose grid.
  std::vector<double> weights{};
  std::vector<double> dose{};
};

/// Says whether a file is a MAT file of version 5 or 7.3.
bool is_mat_file(const Path& file);

MatRadCase read_matrad_case(const Path& file);

}  // namespace suptomo
