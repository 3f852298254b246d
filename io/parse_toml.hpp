#pragma once

#include <toml++/toml.h>

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {

/// Throws InputError, which names the line, unless the bytes are TOML in any usual encoding.
inline toml::table parse_toml(std::string_view bytes) {
  // Comments are dropped, so they may be in any code page.
  std::string text;
  const std::string decoded = decode_text(bytes);
  for (const std::string_view line : split(decoded, '\n')) {
    const std::size_t comment = line.find('#');
    const bool plain = line.find_first_of("\"'") >= comment || line.find_last_of("\"'") < comment;
    text.append(plain ? line.substr(0, comment) : line).push_back('\n');
  }
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const std::vector<std::string_view> lines = split(text, '\n');
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    refuse(
        "line {}: {} is not TOML: write each key once, as key = value, with decimal points, and "
        "text in "
        "straight quotes",
        line, excerpt(lines[line - 1]));
  }
}

}  // namespace suptomo
