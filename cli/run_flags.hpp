#pragma once

// What reconstruct and solve share: the method, the output folder, and the closing message.

#include "cli/command.hpp"
#include "runs/parameters.hpp"
#include "runs/recorded_run.hpp"

namespace suptomo {

class RunFlags {
 public:
  void define(CLI::App& command);

  /// Refuses a flag that would have no effect. `criterion` stands in if none was given.
  [[nodiscard]] MethodOptions options(Shape shape,
                                      CriterionKind criterion = CriterionKind::tv) const;
  /// Does the same with other parameters than those of the flags.
  [[nodiscard]] MethodOptions options(const GivenParameters& given, Shape shape,
                                      CriterionKind criterion) const;
  [[nodiscard]] Recording recording() const;

 private:
  const CLI::App* command_ = nullptr;
  Recording recording_;
  std::string weights_;
  std::string window_;
  std::string out_;
  bool resume_ = false;
};

/// Prints the result, and says what to do if the run fell short.
ExitCode report_run(const Json& record, Console& console);
/// Does the same for a run on inequalities, or a plan.
ExitCode report_bounds(const Json& record, Console& console);

}  // namespace suptomo
