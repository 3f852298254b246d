#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <suptomo/machine.hpp>

#include "core/cores.hpp"
#include "core/require.hpp"

namespace suptomo {
namespace {

/// Whether the user has chosen a number of threads, which is then not second-guessed.
thread_local bool threads_are_chosen = std::getenv("OMP_NUM_THREADS") != nullptr;

}  // namespace

void set_threads(int count) {
  require_within("threads", count, 1, 4096);
  omp_set_num_threads(count);
  threads_are_chosen = true;
}

int threads() {
  static const int cores = available_cores();
  return threads_are_chosen ? omp_get_max_threads() : std::min(omp_get_max_threads(), cores);
}

}  // namespace suptomo
