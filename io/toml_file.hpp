#pragma once

// TOML files that users write, with the line of each key for messages.

#include <optional>
#include <string>
#include <vector>

namespace suptomo {

/// A key, with its values as a flag would have them.
struct TomlEntry {
  /// Any "_" in it has become "-".
  std::string key;
  std::string written_key;
  int line = 0;
  /// There is one, unless the value is a list.
  std::vector<std::string> values{};
  bool is_list = false;
  /// Whether any of them was in quotes.
  bool has_text = false;
};

/// A [table], one of several [[tables]], or the keys at the top of the file, which have no name.
struct TomlSection {
  std::string name;
  int line = 0;
  /// They are in the order of the file.
  std::vector<TomlEntry> entries{};

  [[nodiscard]] const TomlEntry* find(std::string_view key) const;
};

/// Reads a file whose tables hold only numbers, texts, booleans and lists of those. The top comes
/// first, and the other sections follow in their order.
std::vector<TomlSection> parse_toml_sections(std::string_view bytes);

/// Throws InputError, with the line and the nearest known key, unless the key is known.
void require_known_key(const TomlEntry& entry, const std::vector<std::string_view>& known);
/// Throws InputError if the top of a file asks for a later format than this one.
void require_format(const TomlSection& top, int format);

}  // namespace suptomo
