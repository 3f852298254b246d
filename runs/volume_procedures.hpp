#pragma once

#include "runs/procedures.hpp"
#include "tomography/calibrate/survey.hpp"
#include "tomography/preprocess/weighted_stack.hpp"

namespace suptomo {

/// A reconstruction from a stack in memory.
struct VolumeProblem {
  const WeightedStack& stack;
  VolumeGrid grid;
  const StackSurvey& survey;
  /// It is missing if the data are trusted as they are.
  std::optional<CorrectionRequest> corrections{};
  /// The weight μ of a corrected fit, if it is not to be searched for.
  std::optional<double> weight{};
};

/// Gives the procedure of the options' method. Its pixels are a packed volume on the problem's
/// grid. All references must outlive it.
std::unique_ptr<Procedure> volume_procedure(const VolumeProblem& problem, const Recipe& options,
                                            const std::string& name, Watcher& watcher);

/// Estimates the most bytes that such a procedure needs, with its stack, checkpoints and results.
double volume_memory(const StackGeometry& stack, const VolumeGrid& grid, const FitRegion& region,
                     const Recipe& options, bool is_corrected);

}  // namespace suptomo
