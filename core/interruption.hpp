#pragma once

// Stopping a long computation from outside, as Ctrl-C asks.

#include <exception>
#include <functional>

namespace suptomo {

/// Thrown when work ends early because a stop was requested.
class Interrupted : public std::exception {};

/// Says whether to stop now. Several threads may call it at once.
using StopRequest = std::function<bool()>;

/// While one of these lives, check_interruption() on this thread asks `request`, which may be null.
/// parallel() passes the request on to its threads.
class InterruptionScope {
 public:
  explicit InterruptionScope(const StopRequest* request);
  InterruptionScope(const InterruptionScope&) = delete;
  InterruptionScope& operator=(const InterruptionScope&) = delete;
  ~InterruptionScope();

  /// Gives the request of this thread's innermost scope, or null.
  static const StopRequest* current();

 private:
  const StopRequest* outer_;
};

/// Throws Interrupted if a stop is requested. It is cheap, and every loop that can take more than a
/// moment calls it. What the loop was computing is lost.
void check_interruption();

}  // namespace suptomo
