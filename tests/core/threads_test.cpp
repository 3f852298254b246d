#include <atomic>

#include "core/parallel.hpp"
#include "core/system/control_groups.hpp"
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

TEST_CASE("a requested stop ends a loop on all threads, and only within its scope", "[core]") {
  const MachineGuard guard;
  set_threads(2);
  std::atomic<int> done = 0;
  const auto count = [&] { parallel_for(1000, [&](Index /*item*/) { ++done; }); };
  {
    const StopRequest request = [&] { return done >= 10; };
    const InterruptionScope scope(&request);
    CHECK_THROWS_AS(count(), Interrupted);
  }
  CHECK(done.exchange(0) <= 11);
  count();
  CHECK(done == 1000);
}

TEST_CASE("a container's CPU quota is found in both versions of cgroups", "[core]") {
  const Scratch root;
  const auto write = [&](const std::string& name, std::string_view text) {
    write_file(root / name, text);
  };
  CHECK(!group_cpu_quota(root / ""));

  SECTION("version 2, where a group above ours is the tighter") {
    write("proc/self/cgroup", "0::/pods/ours\n");
    write("proc/self/mountinfo",
          "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
          "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
    write("sys/fs/cgroup/pods/ours/cpu.max", "max 100000\n");
    CHECK(!group_cpu_quota(root / ""));
    write("sys/fs/cgroup/pods/ours/cpu.max", "400000 100000\n");
    CHECK(group_cpu_quota(root / "") == 4);
    write("sys/fs/cgroup/pods/cpu.max", "125000 50000\n");
    CHECK(group_cpu_quota(root / "") == 2.5);
    write("sys/fs/cgroup/pods/ours/memory.max", "max\n");
    CHECK(!group_memory_limit(root / ""));
    write("sys/fs/cgroup/pods/memory.max", "5000000\n");
    CHECK(group_memory_limit(root / "") == 5e6);
  }
  SECTION("version 1, where the container sees only its own group") {
    write("proc/self/cgroup", "6:memory:/job\n5:cpuset:/other\n4:cpu,cpuacct:/docker/ours\n0::/\n");
    write("proc/self/mountinfo",
          "31 22 0:27 /docker/ours /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu,cpuacct\n"
          "32 22 0:28 / /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
    write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000000\n");
    CHECK(group_memory_limit(root / "") == 7e6);
    write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    CHECK(!group_cpu_quota(root / ""));
    write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n");
    CHECK(group_cpu_quota(root / "") == 3);
  }
}

}  // namespace
}  // namespace suptomo
