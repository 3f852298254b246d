#include "core/parallel.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("an exception in one thread releases the others, and reaches the caller", "[core]") {
  const MachineGuard guard;
  set_threads(3);
  const bool first_thread_fails = GENERATE(false, true);
  const auto work = [&](const Worker& worker) {
    worker.wait_for_team();
    if (worker.id == (first_thread_fails ? 0 : worker.team - 1)) {
      throw std::bad_alloc();
    }
    worker.wait_for_team();
    worker.wait_for_team();
  };
  CHECK_THROWS_AS(parallel(3, work), std::bad_alloc);
}

}  // namespace
}  // namespace suptomo
