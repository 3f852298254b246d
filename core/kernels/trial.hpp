#pragma once

// Trying the kernels against their plain twins on the user's own machine. A compiler, a version of
// Highway or a processor that the project has never met must not give a wrong image unnoticed.

#include <map>
#include <string>
#include <suptomo/types.hpp>
#include <vector>

#include "core/kernels/instruction_set.hpp"
#include "core/random.hpp"

namespace suptomo {

/// How far the kernels of one instruction set are from their twins.
struct TrialResult {
  /// Rounding stays far below this, and a wrong lane far above it.
  static constexpr double tolerance = 1e-3;

  /// For each kernel, the largest difference of a value, as a share of the twin's largest value.
  std::map<std::string, double> differences;

  [[nodiscard]] std::vector<std::string> wrong_kernels() const;
};

/// One round of a trial. Its inputs are seeded by the round alone, so a verdict is no matter of
/// luck.
class KernelTrial {
 public:
  KernelTrial(InstructionSet set, int round, TrialResult& result);

  [[nodiscard]] InstructionSet set() const { return set_; }

  double between(double low, double high);
  /// Gives a length from `least` on that changes with the round, so that the rounds meet every way
  /// in which an array can end within a vector.
  [[nodiscard]] int length(int least) const;
  /// Gives values between −1 and 1.
  Vector values(Index count);

  void compare(const std::string& kernel, const Vector& found, const Eigen::VectorXd& expected);
  /// Compares a sum whose terms may cancel. `magnitude` is the size that it would have otherwise.
  void compare(const std::string& kernel, double found, double expected, double magnitude);

 private:
  InstructionSet set_;
  int round_;
  Random random_;
  TrialResult& result_;
};

/// A constant of this type, outside any function, enters a family of kernels for every trial. The
/// function must run each of them in each round, in well under a millisecond, on this thread. It
/// takes them for KernelTrial::set(), and neither it nor a twin may ask for chosen_set().
struct KernelFamily {
  explicit KernelFamily(void (*try_round)(KernelTrial& trial));
};

/// Tries all families for some rounds.
TrialResult try_kernels(InstructionSet set, int rounds);

}  // namespace suptomo
