#include "core/kernels/trial.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

TEST_CASE("every listed instruction set is compiled, and a vector set is in use", "[core]") {
  using enum InstructionSet;
#ifdef __x86_64__
  CHECK(compiled_sets() == std::vector{avx512, avx2, sse4, scalar});
  CHECK((available_sets().front() == avx512) ==
        (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")));
  CHECK((available_sets().front() <= avx2) == (__builtin_cpu_supports("avx2") != 0));
#elif defined(__aarch64__)
  CHECK(compiled_sets() == std::vector{neon, scalar});
  CHECK(available_sets() == compiled_sets());
#endif
  // Without this, the other tests would pass on the fallback of a set that is wrong.
  const MachineGuard guard;
  for (const std::string& name : instruction_sets()) {
    cap_instruction_set(name);
    CHECK(instruction_set() == name);
  }
}

TEST_CASE("rounding stays ten times below the limit of the trials", "[core]") {
  for (const InstructionSet set : available_sets()) {
    for (const auto& [kernel, difference] : try_kernels(set, 32).differences) {
      CAPTURE(name_of(set), kernel);
      CHECK(difference < TrialResult::tolerance / 10);
    }
  }
}

TEST_CASE("thousands of rounds of trials raise no false alarm", "[.seeded]") {
  for (const InstructionSet set : available_sets()) {
    CAPTURE(name_of(set));
    CHECK(try_kernels(set, 5'000).wrong_kernels().empty());
  }
}

TEST_CASE("the first round of a trial meets every kernel that later ones do", "[core]") {
  const InstructionSet best = available_sets().front();
  const TrialResult first = try_kernels(best, 1);
  for (const auto& [kernel, difference] : try_kernels(best, 8).differences) {
    CAPTURE(kernel);
    CHECK(first.differences.contains(kernel));
  }
  for (const std::string kind : {"along an axis", "sheared", "parallel", "fan"}) {
    CHECK(first.differences.contains("pixels: forward, " + kind));
  }
}

TEST_CASE("a trial counts a value that is not a number as wrong", "[core]") {
  TrialResult result;
  KernelTrial trial(InstructionSet::scalar, 0, result);
  const Vector values = trial.values(40);
  Vector spoiled = values;
  spoiled[GENERATE(0, 17, 39)] = NAN;
  trial.compare("spoiled", spoiled, values.cast<double>());
  trial.compare("spoiled", values, values.cast<double>());
  trial.compare("sound", values, values.cast<double>());
  CHECK(result.wrong_kernels() == std::vector<std::string>{"spoiled"});
}

}  // namespace
}  // namespace suptomo
