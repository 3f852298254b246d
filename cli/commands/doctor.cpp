#include <fmt/ranges.h>

#include <suptomo/machine.hpp>

#include "cli/command.hpp"
#include "core/cores.hpp"
#include "core/kernels/trial.hpp"
#include "core/system/system.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

std::vector<std::string_view> names_of(const std::vector<InstructionSet>& sets) {
  std::vector<std::string_view> names;
  std::ranges::transform(sets, std::back_inserter(names),
                         [](InstructionSet set) { return name_of(set); });
  return names;
}

/// Tries each kernel of each set, and shows how far each is from its twin. Returns the failures.
std::vector<std::string> examine_kernels(Console& console) {
  constexpr int rounds = 96;
  Row header = {"kernel"};
  std::map<std::string, Row> rows;
  std::vector<std::string> failures;
  for (const InstructionSet set : available_sets()) {
    header.emplace_back(name_of(set));
    const TrialResult result = try_kernels(set, rounds);
    for (const auto& [kernel, difference] : result.differences) {
      // Not every set has every kernel.
      Row& row = rows.try_emplace(kernel, available_sets().size() + 1, "-").first->second;
      row.front() = kernel;
      row[header.size() - 1] = fmt::format("{:.0e}", difference);
    }
    for (const std::string& kernel : result.wrong_kernels()) {
      failures.push_back(fmt::format("{} computes wrongly: {}", name_of(set), kernel));
    }
  }
  std::vector<Row> table = {header};
  for (const auto& [kernel, row] : rows) {
    table.push_back(row);
  }
  console.result(
      fmt::format("\nThe largest relative difference of each kernel from its plain twin. The limit "
                  "is {:.0e}.\n",
                  TrialResult::tolerance));
  console.result(table);
  return failures;
}

class DoctorCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    return add_command(program, "doctor", "Show how suptomo was built, and try its kernels here.",
                       "");
  }

  /// Even if no instruction set is fit for use, this command still says what it knows.
  [[nodiscard]] bool needs_kernels() const override { return false; }

  ExitCode run(Console& console) override {
    console.result(std::vector<Row>{
        {"version", std::string(version)},
        {"compiler", SUPTOMO_COMPILER},
        {"libraries", SUPTOMO_LIBRARIES},
        {"processor", processor_name()},
        {"threads", fmt::format("{}, of {} cores", threads(), available_cores())},
        {"instruction sets",
         fmt::format("{} (compiled: {})", fmt::join(names_of(available_sets()), ", "),
                     fmt::join(names_of(compiled_sets()), ", "))}});
    const std::vector<std::string> failures = examine_kernels(console);
    console.result(fmt::format("\nRuns use {}.\n", instruction_set()));
    return console.conclude(
        failures, "set SUPTOMO_ISA to a set without a fault, and please report this output");
  }
};

}  // namespace

std::unique_ptr<Command> doctor_command() { return std::make_unique<DoctorCommand>(); }

}  // namespace suptomo
