#include <hwy/targets.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <suptomo/machine.hpp>

#include "core/require.hpp"

namespace suptomo {
namespace {

struct Target {
  std::string name;
  std::int64_t bit;
};

const std::vector<Target>& available_targets() {
  static const std::vector<Target> targets = [] {
    std::vector<Target> all = {
        {"avx512", HWY_AVX3}, {"avx2", HWY_AVX2}, {"sse4", HWY_SSE4}, {"neon", HWY_NEON}};
    const std::int64_t supported = hwy::SupportedTargets() & HWY_TARGETS;
    std::erase_if(all, [&](const Target& target) { return (target.bit & supported) == 0; });
    all.push_back({"scalar", HWY_EMU128});
    return all;
  }();
  return targets;
}

std::string apply_cap(const std::string& name) {
  const std::vector<Target>& targets = available_targets();
  const auto target = std::find_if(targets.begin(), targets.end(),
                                   [&](const Target& each) { return each.name == name; });
  require(target != targets.end(),
          "this machine has no instruction set '{}': set SUPTOMO_ISA to {}", name,
          fmt::join(instruction_sets(), ", "));
  hwy::DisableTargets(target->bit - 1);  // Highway gives better targets lower bits.
  // Left to itself, Highway would choose at the next dispatch, which several threads make at once.
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
  return name;
}

std::string& current_cap() {
  static std::string name = [] {
    const char* wanted = std::getenv("SUPTOMO_ISA");
    return wanted != nullptr && *wanted != '\0' ? apply_cap(wanted) : instruction_sets().front();
  }();
  return name;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Target& target : available_targets()) {
    names.push_back(target.name);
  }
  return names;
}

void cap_instruction_set(const std::string& name) {
  std::string& cap = current_cap();
  cap = apply_cap(name);
}

std::string instruction_set() { return current_cap(); }

}  // namespace suptomo
