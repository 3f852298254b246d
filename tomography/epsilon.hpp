#pragma once

#include <suptomo/methods.hpp>

namespace suptomo {

/// The trial fit that choosing ε needs makes at most this many passes.
inline constexpr int trial_passes = 80;

/// The name under which a checkpoint holds an ε that was chosen, and not given.
inline constexpr const char* chosen_epsilon_key = "chosen.epsilon";

/// Chooses ε within the bounds on the pixels that this method really applies. `on_pass` is told the
/// number of each pass of the trial fit.
EpsilonChoice choose_epsilon_for(const LinearOperator& system, const Vector& data,
                                 const MethodOptions& options,
                                 const std::function<void(int)>& on_pass = {});

}  // namespace suptomo
