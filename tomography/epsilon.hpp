#pragma once

#include "tomography/progress.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// The name under which a checkpoint holds an ε that was chosen, and not given.
inline constexpr const char* chosen_epsilon_key = "chosen.epsilon";

/// ε stays this many times above the least Res: closer, and the image is mostly noise.
inline constexpr double floor_margin = 1.5;
/// ε is at least this fraction of ‖b‖. Projections in single precision cannot be asked for less.
inline constexpr double least_epsilon = 1e-4;

/// Gives the bounds on the pixels that a method really applies.
AlgorithmOptions applied_box(const MethodOptions& options);

/// Chooses ε within those bounds.
EpsilonChoice choose_epsilon_for(const LinearOperator& system, const Vector& data,
                                 const Recipe& options, const OnProgress& on_progress);

}  // namespace suptomo
