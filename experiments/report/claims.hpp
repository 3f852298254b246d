#pragma once

#include "experiments/workspace.hpp"

namespace suptomo {

/// The numbers on which a claim is judged: one value, or one and what it is set against.
using Measured = std::vector<double>;

/// Something that the paper states.
struct Claim {
  std::string text;
  /// The paper's value, or a few words for a comparison.
  std::string published;
  /// The runs that it is judged on. "phantom" is not a run, and needs only the data.
  std::vector<std::string> runs;
  /// The anchor of the report's section that shows those runs.
  std::string evidence;
  std::function<Measured(Workspace&)> measure;
  std::function<bool(const Measured&)> holds;
  std::function<std::string(const Measured&)> describe;
  /// The run was told to stop at this value, so meeting it is no evidence for the paper.
  bool by_construction = false;
  /// Describes the same comparison under a measure that does not decide the verdict.
  std::function<std::string(Workspace&)> second_opinion{};

  /// Gives "reproduced", "not reproduced" or "by construction".
  [[nodiscard]] std::string_view verdict(const Measured& measured) const;
};

inline constexpr std::string_view reproduced = "reproduced";
inline constexpr std::string_view not_reproduced = "not reproduced";
inline constexpr std::string_view by_construction = "by construction";

std::vector<Claim> all_claims();
/// Lists the runs that any claim is judged on.
std::vector<Run> claimed_runs();

/// Claims that do not reproduce, for a reason that is not a fault of this program.
struct KnownDifference {
  std::vector<std::string_view> claims;
  /// The reason, in Markdown.
  std::string_view evidence;
};

std::vector<KnownDifference> known_differences();
bool is_known_difference(const Claim& claim);

}  // namespace suptomo
