#pragma once

#include <map>
#include <string>
#include <vector>

#include "experiments/report/page.hpp"

namespace suptomo {

/// What the benchmarks of one run have measured.
struct Timings {
  struct Case {
    std::string name;
    double seconds = 0;
    std::map<std::string, double> counters;
  };

  std::string machine;
  std::vector<Case> cases;
};

/// Gives each comparison whose two cases were timed, as its title and its ratio.
std::vector<Row> speed_ratios(const Timings& timings);

/// Writes speed.md and its picture.
void write_speed_page(const Timings& timings, const Path& folder);

}  // namespace suptomo
