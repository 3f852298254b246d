#pragma once

#include <string_view>

#include "core/interruption.hpp"
#include "runs/record/history.hpp"

namespace suptomo {

/// How far the iterations of a run have come.
struct Progress {
  std::string_view name;  ///< Tells the runs of one command apart. It may be empty.
  int iteration = 0;
  int max_iterations = 0;
  double epsilon = 0;
  const History& history;
};

/// How far the work before the first iteration has come.
struct Preparation {
  std::string_view name;  ///< As in Progress.
  std::string_view task;  ///< For example "choosing epsilon".
  int pass = 0;
  int most_passes = 0;                ///< This is 0 if it is not known.
  std::string_view counted = "pass";  ///< What is counted, if not passes.
};

/// Long work reports to a watcher, and asks it whether to stop. A front end derives from this one,
/// which is silent. Calls may come from several threads.
class Watcher {
 public:
  virtual ~Watcher() = default;
  /// Tells of a choice that was made for the user.
  virtual void note(std::string_view /*message*/) {}
  /// Tells of something that may make the result wrong.
  virtual void warn(std::string_view /*message*/) {}
  virtual void show(const Progress& /*progress*/) {}
  virtual void show(const Preparation& /*preparation*/) {}
  [[nodiscard]] virtual bool stop_requested() const { return false; }
};

}  // namespace suptomo
