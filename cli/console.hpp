#pragma once

#include <chrono>
#include <mutex>
#include <set>

#include "experiments/report/page.hpp"
#include "runs/watcher.hpp"

namespace suptomo {

enum class ExitCode { done = 0, failed = 1, bad_input = 2, epsilon_missed = 3, interrupted = 130 };

/// Messages and progress go to standard error, and results to standard output.
class Console final : public Watcher {
 public:
  void be_quiet(bool quiet) { quiet_ = quiet; }
  /// From now on SIGINT and SIGTERM only ask for a stop.
  static void catch_signals();

  void note(std::string_view message) override;
  /// These two are shown even when quiet. A warning that many slices share is shown once.
  void warn(std::string_view message) override;
  void error(std::string_view message);
  void show(const Progress& progress) override;
  void show(const Preparation& preparation) override;
  [[nodiscard]] bool stop_requested() const override;

  void result(std::string_view text);
  /// Prints a table with aligned columns.
  void result(const std::vector<Row>& table);
  /// Says each failure, then the cure.
  ExitCode conclude(const std::vector<std::string>& failures, std::string_view cure);

 private:
  void say(std::string_view label, std::string_view message);
  void clear_bar();
  /// Says whether it is time for another line of progress, and notes that one is shown.
  bool progress_is_due();
  /// Draws a bar on a terminal, and writes a plain line elsewhere.
  void draw_progress(std::string_view name, std::string_view text, double fraction_done);

  static std::chrono::steady_clock::time_point first_progress();

  std::mutex mutex_;
  std::set<std::string> warned_;
  bool quiet_ = false;
  bool bar_shown_ = false;
  std::chrono::steady_clock::time_point next_progress_ = first_progress();
};

/// Estimates the time to ε if the proximity keeps falling as it has lately, but no more than the
/// time to the iteration limit.
double seconds_left(const Progress& progress);

}  // namespace suptomo
