#include "core/parallel.hpp"

#include <omp.h>

#include <atomic>
#include <exception>
#include <suptomo/machine.hpp>
#include <thread>

#include "core/governor.hpp"

namespace suptomo {

/// Where the threads of a team meet. OpenMP's own barrier cannot be left when a thread has thrown.
class Barrier {
 public:
  /// Unwinds a thread that was waiting for one that will never come.
  struct Abandoned {};

  /// Spins briefly, and then gives up the core, which the awaited thread may need.
  void wait(int team) {
    constexpr int patience = 100'000;
    const long long round = arrivals_.fetch_add(1, std::memory_order_acq_rel) / team;
    const long long everyone = (round + 1) * team;
    for (long long spins = 0; arrivals_.load(std::memory_order_acquire) < everyone; ++spins) {
      if (spins > patience) {
        if (abandoned_) {
          throw Abandoned();
        }
        std::this_thread::yield();
      }
    }
  }

  /// Releases all threads that wait, now or later. Returns true to the first caller only.
  bool abandon() { return !abandoned_.exchange(true); }

 private:
  alignas(64) std::atomic<long long> arrivals_{0};
  alignas(64) std::atomic<bool> abandoned_{false};
};

void Worker::wait_for_team() const {
  if (team > 1) {
    barrier->wait(team);
  }
}

void parallel(Index most_threads, const std::function<void(const Worker&)>& work) {
  check_interruption();
  thread_local Governor governor;
  const bool alone = most_threads < 2 || omp_in_parallel() != 0;
  const int team =
      alone ? 1 : static_cast<int>(std::min<Index>(most_threads, governor.team_size(threads())));
  if (team == 1) {
    work({});
    return;
  }
  Barrier barrier;
  std::exception_ptr failure;
  const StopRequest* request = InterruptionScope::current();
#pragma omp parallel num_threads(team) default(none) shared(work, barrier, failure, request)
  try {
    const InterruptionScope scope(request);
    work({omp_get_thread_num(), omp_get_num_threads(), &barrier});
  } catch (...) {
    if (barrier.abandon()) {
      failure = std::current_exception();
    }
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

}  // namespace suptomo
