#include <omp.h>

#include <suptomo/machine.hpp>

#include "core/require.hpp"

namespace suptomo {

void set_threads(int count) {
  require_within("threads", count, 1, 4096);
  omp_set_num_threads(count);
}

int threads() { return omp_get_max_threads(); }

}  // namespace suptomo
