#pragma once

#include <nlohmann/json.hpp>

#include "io/files.hpp"

namespace suptomo {

using Json = nlohmann::json;

/// A file name need not be UTF-8, and JSON must.
inline std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

/// An empty object if the file is missing or is not a JSON object.
inline Json read_object(const Path& file) {
  try {
    Json json = Json::parse(read_file(file), nullptr, false);
    return json.is_object() ? json : Json::object();
  } catch (const InputError&) {
    return Json::object();
  }
}

}  // namespace suptomo
