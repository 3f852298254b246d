#pragma once

// Threads. Work is cut into pieces that do not depend on the number of threads, and sums are taken
// piece by piece in order, so results are the same bit for bit.

#include <algorithm>
#include <atomic>
#include <functional>
#include <numeric>
#include <suptomo/types.hpp>
#include <vector>

namespace suptomo {

struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
  bool operator==(const Range&) const = default;
  template <class Values>
  [[nodiscard]] auto of(Values& values) const {
    return values.segment(begin, size()).array();
  }
};

/// One thread of a parallel region.
struct Worker {
  int id = 0;
  int team = 1;

  /// This thread's consecutive share of [0, count).
  [[nodiscard]] Range share(Index count) const {
    return {count * id / team, count * (id + 1) / team};
  }
};

/// Spins briefly, then gives up the core: the thread it waits for may need it.
class Barrier {
 public:
  void wait(const Worker& worker);

 private:
  alignas(64) std::atomic<long long> arrivals_{0};
};

/// Runs `work` on at most `most_threads` threads, and on fewer while the cores are contended.
/// Rethrows what a thread throws, so `work` must not throw before a Barrier.
void parallel(Index most_threads, const std::function<void(const Worker&)>& work);

template <class Body>
void parallel_for(Index count, const Body& body) {
  parallel(count, [&](const Worker& worker) {
    const Range share = worker.share(count);
    for (Index item = share.begin; item < share.end; ++item) {
      body(item);
    }
  });
}

/// Less than this many values are not worth another thread.
inline constexpr Index values_per_thread = 16'384;
inline constexpr Index chunk_size = 2'048;

/// Calls body(Range) on the chunks of a vector. Each thread meets the part that is in its cache.
template <class Body>
void for_chunks(Index size, const Body& body) {
  parallel(size / values_per_thread, [&](const Worker& worker) {
    const Range share = worker.share((size + chunk_size - 1) / chunk_size);
    for (Index chunk = share.begin; chunk < share.end; ++chunk) {
      body(Range{chunk * chunk_size, std::min(size, (chunk + 1) * chunk_size)});
    }
  });
}

template <class Body>
double sum_chunks(Index size, const Body& body) {
  std::vector<double> sums((size + chunk_size - 1) / chunk_size);
  for_chunks(size, [&](Range chunk) { sums[chunk.begin / chunk_size] = body(chunk); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace suptomo
