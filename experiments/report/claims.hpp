#pragma once

#include "experiments/report/published.hpp"
#include "experiments/workspace.hpp"

namespace suptomo {

struct Finding {
  std::string published;
  std::string measured;
  bool reproduced = false;
};

/// Something that the paper states.
struct Claim {
  std::string text;
  /// The runs that it is judged on. "phantom" is not a run, and needs only the data.
  std::vector<std::string> runs;
  std::function<Finding(Workspace&)> judge;
};

std::vector<Claim> all_claims();

/// Claims that do not reproduce, for a reason that is not a fault of this program.
struct KnownDifference {
  std::vector<std::string_view> claims;
  std::string_view evidence;
};

std::vector<KnownDifference> known_differences();

double measure(const published::Value& value, Workspace& workspace);
bool within_tolerance(const published::Value& value, double measured);
std::string format_measured(const published::Value& value, double measured);

}  // namespace suptomo
