#pragma once

// What reconstruct and solve share: the method, the output folder, and the closing message.

#include "cli/command.hpp"
#include "runs/recorded_run.hpp"

namespace suptomo {

class RunFlags {
 public:
  void define(CLI::App& command);

  /// Refuses a flag that would have no effect. `criterion` stands in if none was given.
  [[nodiscard]] MethodOptions options(Shape shape,
                                      CriterionKind criterion = CriterionKind::tv) const;
  [[nodiscard]] Recording recording() const;

 private:
  const CLI::App* command_ = nullptr;
  MethodOptions options_;
  Recording recording_;
  std::string weights_;
  std::string window_;
  std::string out_;
  bool resume_ = false;
};

/// Prints the result, and says what to do if the run fell short.
ExitCode report_run(const Json& record, Console& console);

}  // namespace suptomo
