#include "core/cores.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>

#include "core/system/system.hpp"

namespace suptomo {

int available_cores() {
  static const double quota = cpu_quota().value_or(INFINITY);
  // The quota is rounded down, because a thread that is throttled stalls all the others.
  return static_cast<int>(std::clamp<double>(quota, 1, omp_get_num_procs()));
}

}  // namespace suptomo
