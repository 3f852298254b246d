#pragma once

// A user's experiment: scans × methods × seeds, from a TOML file in which each list is swept.

#include <map>

#include "core/require.hpp"
#include "io/files.hpp"

namespace suptomo {

/// One value of one key.
struct Choice {
  std::string key;
  std::string value;
  int line = 0;
  bool is_text = false;
  /// The key as the file spells it.
  std::string written_key{};
};

/// The value of each swept key, under the name of its column.
using SweptValues = std::map<std::string, std::string>;

/// A scan or a method, with one value for each of its keys.
struct Variant {
  /// A scan has none. The variants of one method share theirs.
  std::string name{};
  int line = 0;
  std::vector<Choice> choices{};
  SweptValues swept{};

  [[nodiscard]] const Choice* find(std::string_view key) const;
  /// Gives the value, or an empty text.
  [[nodiscard]] std::string value_of(std::string_view key) const;
  /// Gives the name and the swept values, as in "ART, relaxation 0.5".
  [[nodiscard]] std::string label() const;
};

/// A key that is swept, with its values in the order in which they first appear.
struct SweptKey {
  std::string column;
  std::vector<std::string> values;
};

struct ExperimentFile {
  std::string title = "Experiment";
  std::string description{};
  std::vector<std::uint64_t> seeds = {1};
  /// Whether the largest Res that the methods end at by themselves becomes the ε of all.
  bool finds_common_epsilon = false;
  /// An ε at the top of the file is a choice of the scans.
  std::vector<Variant> scans{};
  std::vector<Variant> methods{};
  std::vector<SweptKey> swept_keys{};
};

/// Reads the file's structure, and expands the sweeps. Throws InputError, which names the line.
/// Whether a scan or a method knows its keys is left to their requests.
ExperimentFile parse_experiment(std::string_view toml);

/// Words a message about flags as one about a variant's keys, and begins it with the line of the
/// first key that it names.
std::string message_at_line(const Variant& variant, std::string message);

/// Calls check(), and gives any InputError a line.
template <class Check>
auto with_lines(const Variant& variant, const Check& check) {
  try {
    return check();
  } catch (const InputError& error) {
    throw InputError(message_at_line(variant, error.what()));
  }
}

}  // namespace suptomo
