#pragma once

#include "runs/input/ray_values.hpp"
#include "runs/settings.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// What a user has said of the method.
struct MethodRequest {
  GivenParameters given{};
  /// The weights of the squared norm, as the name of a file or as values.
  std::string weights_file{};
  Vector weights{};
  /// The first iterate, in the same two ways.
  std::string start_file{};
  Vector start{};
  /// The parts of EM's EmissionModel.
  RayValues factors{};
  RayValues background{};
  OwnSteering own{};

  /// Gives the method for unknowns of this shape, without its start. `criterion` stands in if none
  /// was given. Throws for a parameter that is bad, or that would have no effect.
  [[nodiscard]] Recipe recipe(Shape shape, CriterionKind criterion = CriterionKind::tv) const;
  [[nodiscard]] bool has_start() const { return !start_file.empty() || start.size() > 0; }
  /// Gives the first iterate, or nothing. Throws unless it has as many values as these lengths.
  [[nodiscard]] Vector first_iterate(const std::vector<Index>& lengths) const;
};

/// The request must outlive its settings.
Settings settings_of(MethodRequest& request);

}  // namespace suptomo
