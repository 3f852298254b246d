#pragma once

#include <functional>
#include <string_view>

namespace suptomo {

/// How far some work outside the visible iterations has come.
struct WorkDone {
  /// For example "choosing epsilon".
  std::string_view task;
  int count = 0;
  /// This is 0 if it is not known.
  int total = 0;
  std::string_view counted = "pass";
};

using OnProgress = std::function<void(const WorkDone&)>;

inline void ignore_progress(const WorkDone& /*done*/) {}

}  // namespace suptomo
