#pragma once

#include <nlohmann/json.hpp>

#include "io/files.hpp"

namespace suptomo {

using Json = nlohmann::json;

/// Writes JSON as text. Bytes that are not UTF-8, as a file name may have, are replaced.
inline std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

/// Reads a JSON object. Gives an empty one if the file is missing or holds anything else.
inline Json read_object(const Path& file) {
  try {
    Json json = Json::parse(read_file(file), nullptr, false);
    return json.is_object() ? json : Json::object();
  } catch (const InputError&) {
    return Json::object();
  }
}

}  // namespace suptomo
