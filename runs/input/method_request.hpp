#pragma once

#include "runs/settings.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// What a user has said of the method.
struct MethodRequest {
  GivenParameters given{};
  /// The weights of the squared norm, as the name of a file or as values.
  std::string weights_file{};
  Vector weights{};
  OwnSteering own{};

  /// Gives the method for unknowns of this shape. `criterion` stands in if none was given. Throws
  /// for a parameter that is bad, or that would have no effect.
  [[nodiscard]] Recipe recipe(Shape shape, CriterionKind criterion = CriterionKind::tv) const;
};

/// The request must outlive its settings.
Settings settings_of(MethodRequest& request);

}  // namespace suptomo
