#pragma once

// What reconstruct and solve share: the output folder, and the closing message.

#include "cli/command.hpp"
#include "runs/recorded_run.hpp"

namespace suptomo {

class RunFlags {
 public:
  void define(CLI::App& command);
  [[nodiscard]] Recording recording() const;

 private:
  Recording recording_;
  OutputRequest output_;
  std::string window_;
  std::string out_;
  bool resume_ = false;
};

/// Reads the text of --window, which may be empty.
std::optional<Window> parse_window(const std::string& text);

/// Prints the result, and says what to do if the run fell short.
ExitCode report_run(const RunRecord& record, Console& console);
/// Does the same for a run on inequalities, or a plan.
ExitCode report_bounds(const RunRecord& record, Console& console);

}  // namespace suptomo
