#include "runs/suite/experiment_file.hpp"

#include <set>

#include "io/text.hpp"
#include "io/toml_file.hpp"
#include "runs/jobs.hpp"

namespace suptomo {
namespace {

constexpr int experiment_format = 1;
/// More runs than this are taken for a slip.
constexpr std::size_t most_runs = 1'000'000;

const std::string& single_value(const TomlEntry& entry) {
  require(!entry.is_list, "line {}: {} cannot be swept: give one value", entry.line, entry.key);
  return entry.values.front();
}

void note_sweep(const TomlEntry& entry, const std::string& column, std::vector<SweptKey>& keys) {
  require(!entry.values.empty(), "line {}: the list for {} is empty: give at least one value",
          entry.line, excerpt(entry.key));
  auto known = std::ranges::find(keys, column, &SweptKey::column);
  known = known != keys.end() ? known : keys.insert(known, {column, {}});
  std::set<std::string> seen;
  for (const std::string& value : entry.values) {
    require(seen.insert(value).second, "line {}: the list for {} has {} twice: remove one",
            entry.line, excerpt(entry.key), excerpt(value));
    if (std::ranges::count(known->values, value) == 0) {
      known->values.push_back(value);
    }
  }
}

/// Gives each combination of the section's values. A swept key that is among `taken` gets a column
/// of another name.
std::vector<Variant> variants_of(const TomlSection& section, const std::set<std::string>& taken,
                                 std::vector<SweptKey>& keys) {
  std::vector<Variant> variants = {{.line = section.line}};
  for (const TomlEntry& entry : section.entries) {
    const std::string column = (taken.contains(entry.key) ? "method." : "") + entry.written_key;
    if (entry.is_list) {
      note_sweep(entry, column, keys);
    }
    require(variants.size() * entry.values.size() <= most_runs,
            "line {}: the sweeps make over {} runs: shorten the lists", entry.line, most_runs);
    std::vector<Variant> longer;
    for (const Variant& variant : variants) {
      for (const std::string& value : entry.values) {
        longer.emplace_back(variant).choices.push_back(
            {entry.key, value, entry.line, entry.has_text, entry.written_key});
        if (entry.is_list) {
          longer.back().swept[column] = value;
        }
      }
    }
    variants = std::move(longer);
  }
  return variants;
}

void read_top(const TomlSection& top, ExperimentFile& file) {
  require_format(top, experiment_format);
  for (const TomlEntry& entry : top.entries) {
    require_known_key(entry, {"format", "title", "description", "seeds", "stop", "epsilon"});
    if (entry.key == "title" || entry.key == "description") {
      (entry.key == "title" ? file.title : file.description) = trim(single_value(entry));
    } else if (entry.key == "seeds") {
      file.seeds = with_lines({.line = entry.line}, [&] {
        return parse_seeds(fmt::to_string(fmt::join(entry.values, ",")));
      });
    } else if (entry.key == "stop") {
      const std::string& stop = single_value(entry);
      require(stop == "own" || stop == "equal-residual",
              "line {}: stop is {}: give own or equal-residual", entry.line, excerpt(stop));
      file.finds_common_epsilon = stop != "own" && top.find("epsilon") == nullptr;
    }
  }
}

void add_method(TomlSection section, const std::set<std::string>& taken, ExperimentFile& file) {
  const TomlEntry* named = section.find("name");
  require(named != nullptr && !trim(single_value(*named)).empty(),
          "line {}: this method has no name: give it one", section.line);
  const std::string name = named->values.front();
  require(std::ranges::count(file.methods, name, &Variant::name) == 0,
          "line {}: two methods are named {}: rename one", named->line, excerpt(name));
  std::erase_if(section.entries, [](const TomlEntry& entry) { return entry.key == "name"; });
  for (Variant& variant : variants_of(section, taken, file.swept_keys)) {
    variant.name = name;
    file.methods.push_back(std::move(variant));
  }
}

bool is_word_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '-';
}

/// Gives the first place at which the key stands as a word of its own.
std::size_t place_of_word(std::string_view text, std::string_view key) {
  std::size_t at = text.find(key);
  while (at != std::string_view::npos &&
         ((at > 0 && is_word_letter(text[at - 1])) ||
          (at + key.size() < text.size() && is_word_letter(text[at + key.size()])))) {
    at = text.find(key, at + 1);
  }
  return at;
}

}  // namespace

const Choice* Variant::find(std::string_view key) const {
  const auto found = std::ranges::find(choices, key, &Choice::key);
  return found != choices.end() ? &*found : nullptr;
}

std::string Variant::value_of(std::string_view key) const {
  const Choice* choice = find(key);
  return choice != nullptr ? choice->value : "";
}

std::string Variant::label() const {
  std::string text = name;
  for (const auto& [column, value] : swept) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", column, value);
  }
  return text;
}

std::string message_at_line(const Variant& variant, std::string message) {
  if (message.starts_with("line ")) {
    return message;
  }
  message.insert(0, " ");
  for (std::size_t at = message.find(" --"); at != std::string::npos;
       at = message.find(" --", at)) {
    message.erase(at + 1, 2);
  }
  int line = variant.line;
  std::size_t first = std::string::npos;
  for (const Choice& choice : variant.choices) {
    // A message about a file names the file.
    const std::size_t at = std::min(place_of_word(message, choice.key),
                                    choice.value.find('.') != std::string::npos && choice.is_text
                                        ? message.find(choice.value)
                                        : std::string::npos);
    line = at < first ? choice.line : line;
    first = std::min(at, first);
  }
  return fmt::format("line {}:{}", line, message);
}

ExperimentFile parse_experiment(std::string_view toml) {
  const std::vector<TomlSection> sections = parse_toml_sections(toml);
  ExperimentFile file;
  read_top(sections.front(), file);
  std::optional<TomlSection> scan;
  for (const TomlSection& section : std::span(sections).subspan(1)) {
    require(section.name == "method" || (section.name == "scan" && !scan),
            "line {}: the section {} is not known here: give one [scan], and a [[method]] for each "
            "method",
            section.line, excerpt(section.name));
    scan = section.name == "scan" ? section : scan;
  }
  require(scan.has_value(), "has no [scan]: add one, with the flags of simulate");
  TomlSection settings = scan.value_or(TomlSection{});
  for (const char* key : {"seed", "seeds", "epsilon"}) {
    if (const TomlEntry* entry = settings.find(key)) {
      refuse("line {}: {} is no key of [scan]: give {} at the top of the file", entry->line, key,
             entry->key == "seed" ? "seeds" : key);
    }
  }
  if (const TomlEntry* epsilon = sections.front().find("epsilon")) {
    settings.entries.push_back(*epsilon);
  }
  file.scans = variants_of(settings, {}, file.swept_keys);

  // These name other columns of the tables.
  std::set<std::string> taken = {"method", "seed",   "status",  "iterations", "seconds", "residual",
                                 "tv",     "error",  "psnr",    "ssim",       "folder",  "warnings",
                                 "first",  "second", "measure", "low",        "high",    "p"};
  for (const TomlEntry& entry : settings.entries) {
    if (entry.is_list) {
      taken.insert(entry.key);
    }
  }
  for (const TomlSection& section : sections) {
    if (section.name == "method") {
      add_method(section, taken, file);
    }
  }
  require(!file.methods.empty(),
          "has no [[method]]: add one, with a name and the flags of reconstruct");
  require(file.scans.size() * file.methods.size() * file.seeds.size() <= most_runs,
          "has over {} runs: shorten the lists, or the seeds", most_runs);
  return file;
}

}  // namespace suptomo
