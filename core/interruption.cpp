#include "core/interruption.hpp"

#include <utility>

namespace suptomo {
namespace {

thread_local const StopRequest* innermost_request = nullptr;

}  // namespace

InterruptionScope::InterruptionScope(const StopRequest* request)
    : outer_(std::exchange(innermost_request, request)) {}

InterruptionScope::~InterruptionScope() { innermost_request = outer_; }

const StopRequest* InterruptionScope::current() { return innermost_request; }

void check_interruption() {
  if (innermost_request != nullptr && (*innermost_request)()) {
    throw Interrupted();
  }
}

}  // namespace suptomo
