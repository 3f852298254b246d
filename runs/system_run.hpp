#pragma once

// A run on any linear system, as a user asks for it: equations, or inequalities.

#include "runs/input/method_request.hpp"
#include "runs/record/recording.hpp"
#include "runs/record/run_record.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

struct SystemRequest {
  /// It holds the parameters of both kinds of method.
  MethodRequest method{};
  /// The rows of a stored matrix are cut into this many groups. By default there are 16.
  std::optional<int> views{};

  /// Each of these is empty if it is not given.
  Vector data{};
  Vector at_least{};
  Vector at_most{};
  Vector cost{};
  /// The lengths of the unknowns as an image or a volume. Without them, there is no criterion by
  /// default. Those of a volume's projector are not looked at.
  std::vector<int> shape{};

  [[nodiscard]] bool has_inequalities() const {
    return at_least.size() + at_most.size() + cost.size() > 0;
  }
  /// Gives the number of groups for a matrix with so many rows.
  [[nodiscard]] int views_of(Index rows) const {
    return static_cast<int>(std::min<Index>(views.value_or(16), rows));
  }
};

/// The request must outlive its settings.
Settings settings_of(SystemRequest& request);

/// Solves the system, and returns the record. `system_checksum` stands for the operator in the
/// run's identity.
RunRecord record_system(const LinearOperator& system, const std::string& system_checksum,
                        const SystemRequest& request, const Recording& recording, Watcher& watcher);

}  // namespace suptomo
