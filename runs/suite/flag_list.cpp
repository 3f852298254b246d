#include "runs/suite/flag_list.hpp"

#include <set>

#include "io/data_file.hpp"
#include "io/toml_file.hpp"

namespace suptomo {
namespace {

bool is_pattern(const Path& path) {
  return path.filename().string().find_first_of("*?") != std::string::npos;
}

bool may_name_file(const Setting& setting) {
  return setting.type.ends_with("FILE") || setting.type == "ANGLES";
}

std::string size_and_time(const Path& file) {
  std::error_code ignored;
  return fmt::format(
      "{} {} {}", file.filename().string(), file_size(file, ignored),
      static_cast<std::int64_t>(last_write_time(file, ignored).time_since_epoch().count()));
}

/// Gives the name of a file as seen from the working folder, and any other value as it is.
std::string path_from(const Path& folder, const Choice& choice) {
  const std::string joined = (folder / choice.value).string();
  std::error_code ignored;
  const Path file = split_file_and_name(joined).file;
  // A name that exists only in the working folder must not be found there by chance. Only fields
  // come in folders, so a folder that is named like a phantom or a method means nothing.
  const bool is_file = choice.key == "flat" || choice.key == "dark" ||
                       is_regular_file(file, ignored) || file.has_extension() || is_pattern(file);
  return is_file && !parse_number(choice.value) && !parse_interval(choice.value) ? joined
                                                                                 : choice.value;
}

}  // namespace

std::string input_checksum(const std::string& name) {
  constexpr std::uintmax_t most_bytes = 1U << 28;
  const Path path = split_file_and_name(name).file;
  std::error_code ignored;
  if (is_regular_file(path, ignored)) {
    const std::uintmax_t bytes = file_size(path, ignored);
    return bytes > 0 && bytes <= most_bytes ? checksum(read_file(path)) : size_and_time(path);
  }
  std::set<std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(
           is_pattern(path) ? absolute(path).parent_path() : path, ignored)) {
    if (entry.is_regular_file(ignored) && entry.path().extension() != ".toml") {
      files.insert(size_and_time(entry.path()));
    }
  }
  return checksum(fmt::to_string(fmt::join(files, "\n")));
}

FlagList::FlagList(const Variant& variant, const std::vector<std::string_view>& left_out,
                   const Path& folder)
    : choices_(variant.choices), left_out_(left_out), folder_(folder) {
  std::erase_if(choices_,
                [&](const Choice& each) { return std::ranges::count(left_out, each.key) > 0; });
}

void FlagList::apply(const Settings& settings) const {
  std::vector<std::string_view> known = left_out_;
  for (const Setting& setting : settings) {
    known.emplace_back(setting.name);
  }
  for (const Choice& choice : choices_) {
    require_known_key({choice.key, choice.written_key, choice.line}, known);
    const Setting& setting = *std::ranges::find(settings, choice.key, &Setting::name);
    with_lines({.line = choice.line}, [&] {
      setting.set(may_name_file(setting) ? path_from(folder_, choice) : choice.value);
    });
  }
}

std::string FlagList::checksum() const {
  Json flags = Json::object();
  for (const Choice& choice : choices_) {
    const std::optional<double> number = parse_number(choice.value);
    flags[choice.key] = number ? fmt::to_string(*number) : choice.value;
  }
  return suptomo::checksum(to_text(flags));
}

std::string FlagList::files_checksum() const {
  Json files = Json::object();
  for (const Choice& choice : choices_) {
    if (const std::string name = path_from(folder_, choice);
        choice.is_text && name != choice.value) {
      files[choice.key] = input_checksum(name);
    }
  }
  return suptomo::checksum(to_text(files));
}

}  // namespace suptomo
