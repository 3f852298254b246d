#include "core/parallel.hpp"

#include <omp.h>

#include <exception>
#include <suptomo/machine.hpp>
#include <thread>

#include "core/governor.hpp"

namespace suptomo {
void Barrier::wait(const Worker& worker) {
  if (worker.team == 1) {
    return;
  }
  constexpr int patience = 100'000;
  const long long round = arrivals_.fetch_add(1, std::memory_order_acq_rel) / worker.team;
  const long long everyone = (round + 1) * worker.team;
  for (long long spins = 0; arrivals_.load(std::memory_order_acquire) < everyone; ++spins) {
    if (spins > patience) {
      std::this_thread::yield();
    }
  }
}

void parallel(Index most_threads, const std::function<void(const Worker&)>& work) {
  thread_local Governor governor;
  const bool alone = most_threads < 2 || omp_in_parallel() != 0;
  const int team =
      alone ? 1 : static_cast<int>(std::min<Index>(most_threads, governor.team_size(threads())));
  if (team == 1) {
    work({});
    return;
  }
  std::exception_ptr failure;
#pragma omp parallel num_threads(team) default(none) shared(work, failure)
  try {
    work({omp_get_thread_num(), omp_get_num_threads()});
  } catch (...) {
#pragma omp critical(suptomo_failure)
    failure = std::current_exception();
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

}  // namespace suptomo
