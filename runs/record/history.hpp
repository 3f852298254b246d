#pragma once

#include <string>
#include <vector>

#include "io/files.hpp"

namespace suptomo {

/// An iterate whose proximity was measured.
struct Sample {
  double iteration = 0;
  double seconds = 0;
  double proximity = 0;
  double tv = 0;
};

using History = std::vector<Sample>;

std::string history_csv(const History& history, std::string_view proximity_name);
History read_history(const Path& file);

}  // namespace suptomo
