#include "core/kernels/instruction_set.hpp"

#include "core/kernels/targets.hpp"
// Highway comes after the choice of its targets.
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <suptomo/machine.hpp>

#include "core/kernels/trial.hpp"
#include "core/require.hpp"

namespace suptomo {
namespace {

struct Target {
  InstructionSet set;
  std::string_view name;
  std::int64_t bits;
};

/// These are in the order of InstructionSet.
constexpr std::array<Target, 5> targets = {{
    {InstructionSet::avx512, "avx512", HWY_AVX3},
    {InstructionSet::avx2, "avx2", HWY_AVX2},
    {InstructionSet::sse4, "sse4", HWY_SSE4},
    {InstructionSet::neon, "neon", SUPTOMO_NEON},
    {InstructionSet::scalar, "scalar", HWY_EMU128 | HWY_SCALAR},
}};

std::vector<InstructionSet> sets_among(std::int64_t bits) {
  std::vector<InstructionSet> sets;
  for (const Target& target : targets) {
    if ((target.bits & bits) != 0) {
      sets.push_back(target.set);
    }
  }
  return sets;
}

InstructionSet set_named(const std::string& name) {
  const std::vector<InstructionSet>& sets = available_sets();
  const auto set = std::ranges::find(sets, name, name_of);
  require(set != sets.end(), "this machine has no instruction set '{}': set SUPTOMO_ISA to {}",
          name, fmt::join(instruction_sets(), ", "));
  return *set;
}

/// Tries a set's kernels, once in a process, and warns if they are wrong.
bool is_sound(InstructionSet set) {
  static std::mutex mutex;
  static std::array<std::optional<bool>, targets.size()> verdicts;
  const std::scoped_lock lock(mutex);
  std::optional<bool>& verdict = verdicts[static_cast<std::size_t>(set)];
  if (!verdict) {
    const std::vector<std::string> wrong = try_kernels(set, 1).wrong_kernels();
    verdict = wrong.empty();
    if (!wrong.empty()) {
      const std::string warning = fmt::format(
          "suptomo: warning: {} is not used, because it computes wrongly here ({}): please report "
          "what 'suptomo doctor' prints\n",
          name_of(set), fmt::join(wrong, "; "));
      std::fputs(warning.c_str(), stderr);
    }
  }
  return *verdict;
}

InstructionSet best_sound_set(InstructionSet cap) {
  for (const InstructionSet set : available_sets()) {
    if (set >= cap && is_sound(set)) {
      return set;
    }
  }
  throw std::runtime_error(
      "no instruction set computes correctly here: build suptomo with another compiler");
}

std::atomic<InstructionSet>& current_set() {
  static std::atomic<InstructionSet> set = [] {
    const char* wanted = std::getenv("SUPTOMO_ISA");
    const bool capped = wanted != nullptr && *wanted != '\0';
    return best_sound_set(capped ? set_named(wanted) : available_sets().front());
  }();
  return set;
}

}  // namespace

std::string_view name_of(InstructionSet set) { return targets[static_cast<std::size_t>(set)].name; }

std::vector<InstructionSet> compiled_sets() { return sets_among(HWY_TARGETS); }

const std::vector<InstructionSet>& available_sets() {
  static const std::vector<InstructionSet> sets =
      sets_among((hwy::SupportedTargets() & HWY_TARGETS) | targets.back().bits);
  return sets;
}

InstructionSet chosen_set() { return current_set(); }

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const InstructionSet set : available_sets()) {
    names.emplace_back(name_of(set));
  }
  return names;
}

void cap_instruction_set(const std::string& name) {
  current_set() = best_sound_set(set_named(name));
}

std::string instruction_set() { return std::string(name_of(chosen_set())); }

}  // namespace suptomo
