#pragma once

#include <exception>
#include <string_view>

#include "runs/history.hpp"

namespace suptomo {

struct Progress {
  std::string_view name;
  int iteration = 0;
  int max_iterations = 0;
  double epsilon = 0;
  const History& history;
};

/// Where long work tells how it is going. This one is silent. Calls may come from several threads.
class Watcher {
 public:
  virtual ~Watcher() = default;
  virtual void note(std::string_view /*message*/) {}
  virtual void show(const Progress& /*progress*/) {}
  [[nodiscard]] virtual bool stop_requested() const { return false; }
};

/// Thrown after a requested stop, once all that can be kept is written.
class Interrupted : public std::exception {};

}  // namespace suptomo
