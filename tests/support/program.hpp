#pragma once

#include "io/system/process.hpp"
#include "io/text.hpp"
#include "runs/json.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {

using Words = std::vector<std::string>;

/// `flags` are split at spaces; `paths` are passed as they are, after them.
inline ProcessResult run_program(std::string_view flags, const Words& paths = {}) {
  Words command = {SUPTOMO_PROGRAM};
  for (const std::string_view word : split_words(flags)) {
    command.emplace_back(word);
  }
  command.insert(command.end(), paths.begin(), paths.end());
  return run_process(command);
}

inline ProcessResult expect_exit(int code, std::string_view flags, const Words& paths = {}) {
  ProcessResult result = run_program(flags, paths);
  INFO(flags << ": " << result.errors);
  REQUIRE(result.exit_code == code);
  return result;
}

/// Exit code 2, with one line that holds each of the words.
inline void expect_refusal(const std::string& flags, const Words& paths, const Words& words) {
  const ProcessResult result = expect_exit(2, flags + " --quiet", paths);
  INFO(flags << ": " << result.errors);
  CHECK(std::ranges::count(result.errors, '\n') == 1);
  for (const std::string& word : words) {
    CHECK_THAT(result.errors, Says(word));
  }
}

/// A small simulated scan in a scratch folder.
struct SimulatedFolder {
  SimulatedFolder() {
    expect_exit(
        0,
        "simulate --phantom chest --views 18 --rays 40 --spacing 0.5 --size 36 --pixel 0.5 --out",
        {scratch / "scan"});
  }

  Scratch scratch;
  std::string sinogram = scratch / "scan/sinogram.npy";
  std::string out = scratch / "out";
};

inline Vector image_in(const Path& folder) { return read_array(folder / "image.npy").values; }

}  // namespace suptomo
