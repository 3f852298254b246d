#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace suptomo {

struct ProcessResult {
  int exit_code = 0;  ///< 128 + the signal, if one ended it
  std::string output;
  std::string errors;
};

/// Runs a program from the PATH with these arguments, through no shell.
ProcessResult run_process(std::vector<std::string> command, std::string_view input = {});

/// Quotes the text as one word for a POSIX shell.
std::string shell_word(std::string_view text);

}  // namespace suptomo
