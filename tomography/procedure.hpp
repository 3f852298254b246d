#pragma once

#include <algorithm>

#include "tomography/fit/fit_plan.hpp"
#include "tomography/progress.hpp"

namespace suptomo {

/// What is decided before the first iteration. A checkpoint keeps it.
struct Decisions {
  std::optional<EpsilonChoice> epsilon{};
  std::optional<FitPlan> plan{};
};

/// What a procedure has decided and found.
struct Findings {
  std::optional<std::string> epsilon_reason{};
  /// These two are those of a corrected fit.
  std::optional<FitPlan> plan{};
  std::vector<FoundFlaw> corrections{};
  /// The reasons to doubt the image.
  std::vector<Warning> warnings{};
};

/// Lists the warnings of several lists, each only once.
inline std::vector<Warning> joined_warnings(std::initializer_list<std::vector<Warning>> lists) {
  std::vector<Warning> all;
  for (const std::vector<Warning>& list : lists) {
    std::ranges::copy_if(list, std::back_inserter(all), [&](const Warning& each) {
      return std::ranges::find(all, each) == all.end();
    });
  }
  return all;
}

/// A way from data to a result, in the steps that a recorded run takes.
class Procedure {
 public:
  virtual ~Procedure() = default;

  /// Makes the decisions that are still missing, and gives notes on them for the user. It is called
  /// once, before run().
  virtual std::vector<std::string> decide(Decisions& /*decisions*/,
                                          const OnProgress& /*on_progress*/) {
    return {};
  }
  virtual Result run(const Monitor& monitor, const OnProgress& on_progress) = 0;
  /// Gives the bound on the proximity. It is known from the first iterate on.
  [[nodiscard]] virtual double epsilon() const { return 0; }
  /// Gives the iterations that the run will take, if that can be guessed better than from ε.
  [[nodiscard]] virtual std::optional<int> likely_iterations() const { return std::nullopt; }
  /// Turns an iterate into the pixels that were asked for.
  [[nodiscard]] virtual Vector to_pixels(const Vector& x) const { return x; }
  /// Says whether the proximity is the plain Res of those pixels.
  [[nodiscard]] virtual bool measures_plain_residual() const { return false; }
  /// Sees the result. It fills in the proximity of one that was cut off at an iterate which the
  /// loop did not measure. A blank image from data that are not blank gets the status `stalled`.
  virtual Findings conclude(Result& /*result*/) { return {}; }
};

}  // namespace suptomo
