#pragma once

#include <suptomo/corrections.hpp>
#include <suptomo/planning.hpp>

#include "io/formats/matlab/dose_grid.hpp"
#include "io/stored_matrix.hpp"
#include "runs/json.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

/// The files of a planning case. Those that are not given are empty.
struct PlanRequest {
  /// An influence matrix, or a case of matRad.
  std::string matrix{};
  std::string structures{};
  std::string prescription{};
  /// The matrix gives the dose of one of so many fractions.
  std::optional<int> fractions{};
  /// The Gy that are 100% in the prescription.
  std::optional<double> reference_dose{};

  /// These take the place of the files.
  std::optional<MatrixOperator> influence{};
  std::vector<Structure> structure_list{};
  std::string prescription_text{};

  [[nodiscard]] bool has_prescription() const {
    return !prescription.empty() || !prescription_text.empty();
  }
};

/// A planning case, with all doses for the whole course.
struct PlanCase {
  MatrixOperator influence;
  /// The structures as they were drawn, whose doses are reported.
  std::vector<Structure> structures;
  /// The structures as the goals see them. Under matRad's priorities they have fewer voxels.
  std::vector<Structure> planned;
  std::vector<Goal> goals;
  /// The weights that the case's file holds, if any.
  Vector stored_weights{};
  /// Where the case came from, and how it was read.
  Json source = Json::object();
  std::vector<Warning> warnings{};
  std::optional<DoseGrid> grid{};
};

PlanCase load_plan_case(const PlanRequest& request, Watcher& watcher);

/// Makes the C-shaped target round an organ, with a prescription. It needs no file.
PlanCase example_plan_case();

/// Makes an operator that takes over the matrix's memory.
MatrixOperator take_matrix(StoredMatrix& matrix);

/// Reads the request's prescription.
std::vector<Goal> read_prescription(const PlanRequest& request,
                                    const std::vector<Structure>& structures, Watcher& watcher,
                                    std::optional<double> voxel_cc = {});

}  // namespace suptomo
