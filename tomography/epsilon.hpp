#pragma once

#include "tomography/progress.hpp"
#include "tomography/recipe.hpp"

namespace suptomo {

/// The name under which a checkpoint holds an ε that was chosen, and not given.
inline constexpr const char* chosen_epsilon_key = "chosen.epsilon";

/// Chooses ε within the bounds on the pixels that this method really applies.
EpsilonChoice choose_epsilon_for(const LinearOperator& system, const Vector& data,
                                 const Recipe& options, const OnProgress& on_progress);

}  // namespace suptomo
