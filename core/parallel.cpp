#include "core/parallel.hpp"

#include <omp.h>
#include <sys/resource.h>

#include <chrono>
#include <exception>
#include <suptomo/machine.hpp>
#include <thread>
#include <utility>

#include "core/kernels/arrays.hpp"
#include "core/require.hpp"

namespace suptomo {
namespace {

using Seconds = std::chrono::duration<double>;

/// Threads meet every few microseconds, so one that loses its core stalls them all for a whole
/// time slice. The governor sees that as preemptions, shrinks the team, and tries again later.
class Governor {
 public:
  int team_size(int wanted) {
    const auto now = std::chrono::steady_clock::now();
    const Seconds elapsed = now - window_start_;
    if (wanted > 1 && elapsed >= window) {
      review(elapsed, wanted);
      window_start_ = now;
    }
    return std::max(1, wanted - withheld_);
  }

 private:
  static constexpr Seconds window{0.04};
  static constexpr Seconds shortest_pause{0.08};
  static constexpr Seconds longest_pause{2.0};
  static constexpr double preemptions_per_second_and_thread = 75;

  static long preemptions() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_nivcsw;
  }

  void review(Seconds elapsed, int wanted) {
    const int team = std::max(1, wanted - withheld_);
    const long total = preemptions();
    const double rate = static_cast<double>(total - preemptions_) / elapsed.count();
    preemptions_ = total;
    calm_for_ += elapsed;
    // One busy moment of another program is no reason to give up a core.
    const bool contended = team > 1 && rate > preemptions_per_second_and_thread * std::sqrt(team);
    const bool lasting = std::exchange(contended_, contended) && contended;
    if (lasting) {
      withheld_ = wanted - std::max(1, 2 * team / 3);
      pause_ = std::min(2 * pause_, longest_pause);
      calm_for_ = {};
    } else if (!contended && calm_for_ >= pause_) {
      pause_ = withheld_ == 0 ? shortest_pause : pause_;
      withheld_ = std::max(0, withheld_ - (team + 1) / 2);
      calm_for_ = {};
    }
  }

  std::chrono::steady_clock::time_point window_start_ = std::chrono::steady_clock::now();
  long preemptions_ = preemptions();
  bool contended_ = false;
  int withheld_ = 0;
  Seconds calm_for_{};
  Seconds pause_ = shortest_pause;
};

}  // namespace

void set_threads(int count) {
  require_within("threads", count, 1, 4096);
  omp_set_num_threads(count);
}

int threads() { return omp_get_max_threads(); }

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

#ifdef __x86_64__
[[gnu::target("prfchw")]]
#endif
void prefetch(std::span<const std::byte> bytes, bool to_write) {
  constexpr std::size_t cache_line = 64;
  for (std::size_t at = 0; at < bytes.size(); at += cache_line) {
    if (to_write) {
      __builtin_prefetch(&bytes[at], 1);
    } else {
      __builtin_prefetch(&bytes[at]);
    }
  }
}

double dot(const Vector& left, const Vector& right) {
  const ArrayKernels kernels = array_kernels();
  return sum_chunks(left.size(), [&](Range chunk) {
    return kernels.dot(&left[chunk.begin], &right[chunk.begin], chunk.size());
  });
}

double norm(const Vector& values) { return std::sqrt(dot(values, values)); }

double distance(const Vector& left, const Vector& right) {
  return std::sqrt(sum_chunks(left.size(), [&](Range chunk) {
    return (chunk.of(left) - chunk.of(right)).cast<double>().square().sum();
  }));
}

void add_scaled(const Vector& base, float factor, const Vector& from, Vector& to) {
  const ArrayKernels kernels = array_kernels();
  to.resize(base.size());
  for_chunks(base.size(), [&](Range chunk) {
    kernels.add_scaled(&base[chunk.begin], factor, &from[chunk.begin], &to[chunk.begin],
                       chunk.size());
  });
}

void clamp_values(Vector& values, float lower, float upper) {
  const ArrayKernels kernels = array_kernels();
  for_chunks(values.size(),
             [&](Range chunk) { kernels.clamp(&values[chunk.begin], lower, upper, chunk.size()); });
}

void copy(const Vector& from, Vector& to) {
  to.resize(from.size());
  for_chunks(from.size(), [&](Range chunk) { chunk.of(to) = chunk.of(from); });
}

}  // namespace suptomo
