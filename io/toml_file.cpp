#include "io/toml_file.hpp"

#include "io/parse_toml.hpp"

namespace suptomo {
namespace {

int line_of(const toml::source_region& source) { return static_cast<int>(source.begin.line); }

std::string value_text(const toml::node& node, TomlEntry& entry) {
  entry.has_text = entry.has_text || node.is_string();
  if (node.is_integer()) {
    return fmt::to_string(node.value_or(std::int64_t{0}));
  }
  require(node.is_number() || node.is_boolean() || node.is_string(),
          "line {}: {} holds a date, a table or a list of lists: give a number, true, false or a "
          "text in quotes, or a list of those",
          entry.line, excerpt(entry.key));
  return node.is_number()    ? fmt::to_string(node.value_or(0.0))
         : node.is_boolean() ? fmt::to_string(node.value_or(false))
                             : node.value_or(std::string());
}

void add_entry(TomlSection& section, const toml::key& key, const toml::node& node) {
  TomlEntry entry{
      std::string(key.str()), std::string(key.str()), line_of(key.source()), {}, node.is_array()};
  std::ranges::replace(entry.key, '_', '-');
  require(section.find(entry.key) == nullptr, "line {}: {} is given twice: remove one", entry.line,
          excerpt(entry.key));
  if (const toml::array* list = node.as_array()) {
    for (const toml::node& item : *list) {
      entry.values.push_back(value_text(item, entry));
    }
  } else {
    entry.values = {value_text(node, entry)};
  }
  section.entries.insert(
      std::ranges::upper_bound(section.entries, entry.line, {}, &TomlEntry::line), entry);
}

TomlSection section_of(std::string_view name, const toml::table& table) {
  TomlSection section{std::string(name), line_of(table.source())};
  for (const auto& [key, node] : table) {
    add_entry(section, key, node);
  }
  return section;
}

}  // namespace

const TomlEntry* TomlSection::find(std::string_view key) const {
  const auto found = std::ranges::find(entries, key, &TomlEntry::key);
  return found != entries.end() ? &*found : nullptr;
}

std::vector<TomlSection> parse_toml_sections(std::string_view bytes) {
  std::vector<TomlSection> sections(1);
  const toml::table file = parse_toml(bytes);
  for (const auto& [key, node] : file) {
    if (node.is_table()) {
      sections.push_back(section_of(key.str(), *node.as_table()));
    } else if (node.is_array_of_tables()) {
      for (const toml::node& table : *node.as_array()) {
        sections.push_back(section_of(key.str(), *table.as_table()));
      }
    } else {
      add_entry(sections.front(), key, node);
    }
  }
  std::ranges::stable_sort(sections, {}, &TomlSection::line);
  return sections;
}

void require_known_key(const TomlEntry& entry, const std::vector<std::string_view>& known) {
  if (std::ranges::count(known, entry.key) == 0) {
    refuse("line {}: there is no key {} here: did you mean '{}'?", entry.line,
           excerpt(entry.written_key), nearest_name(entry.key, known));
  }
}

void require_format(const TomlSection& top, int format) {
  if (const TomlEntry* entry = top.find("format")) {
    const double given = entry->is_list ? 0 : parse_number(entry->values.front()).value_or(0);
    require(given >= 1 && given <= format,
            "line {}: this suptomo reads format {}: give that, or use a newer suptomo", entry->line,
            format);
  }
}

}  // namespace suptomo
