#pragma once

// Running work on several threads. Work is cut into pieces that do not depend on the number of
// threads, and sums are taken piece by piece in order, so results are the same bit for bit.

#include <algorithm>
#include <functional>
#include <numeric>
#include <suptomo/types.hpp>
#include <vector>

#include "core/interruption.hpp"

namespace suptomo {

/// The indices from `begin` up to `end`, without `end` itself.
struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
  bool operator==(const Range&) const = default;
  /// Adds so many indices at each end, as far as the limits allow.
  [[nodiscard]] Range widened(Index more, Range limits) const {
    return {std::max(begin - more, limits.begin), std::min(end + more, limits.end)};
  }
  /// Gives this part of a vector, as an Eigen array.
  template <class Values>
  [[nodiscard]] auto of(Values& values) const {
    return values.segment(begin, size()).array();
  }
};

class Barrier;

/// One thread of a call to parallel().
struct Worker {
  int id = 0;
  int team = 1;  ///< The number of threads.
  Barrier* barrier = nullptr;

  /// Gives this thread's consecutive share of [0, count).
  [[nodiscard]] Range share(Index count) const {
    return {count * id / team, count * (id + 1) / team};
  }
  /// Returns when every thread of the team has called this as often. If another thread has thrown,
  /// this one is unwound instead.
  void wait_for_team() const;
};

/// Runs `work` on at most `most_threads` threads, and on fewer while other programs want the cores.
/// If a thread throws, the first exception reaches the caller.
void parallel(Index most_threads, const std::function<void(const Worker&)>& work);

/// Calls body(item) for each item from 0 to count − 1. It can be interrupted between items.
template <class Body>
void parallel_for(Index count, const Body& body) {
  parallel(count, [&](const Worker& worker) {
    const Range share = worker.share(count);
    for (Index item = share.begin; item < share.end; ++item) {
      check_interruption();
      body(item);
    }
  });
}

/// Fewer values than this are not worth another thread.
inline constexpr Index values_per_thread = 16'384;
/// Vectors are cut into chunks of this many values, whatever the number of threads.
inline constexpr Index chunk_size = 2'048;

/// Calls body(Range) on the chunks of a vector. A thread gets the same chunks in every call, so it
/// finds them in its cache.
template <class Body>
void for_chunks(Index size, const Body& body) {
  parallel(size / values_per_thread, [&](const Worker& worker) {
    const Range share = worker.share((size + chunk_size - 1) / chunk_size);
    for (Index chunk = share.begin; chunk < share.end; ++chunk) {
      body(Range{chunk * chunk_size, std::min(size, (chunk + 1) * chunk_size)});
    }
  });
}

/// Adds up what body(Range) returns for the chunks, in their order.
template <class Body>
double sum_chunks(Index size, const Body& body) {
  std::vector<double> sums((size + chunk_size - 1) / chunk_size);
  for_chunks(size, [&](Range chunk) { sums[chunk.begin / chunk_size] = body(chunk); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace suptomo
