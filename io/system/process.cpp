#include "io/system/process.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>

#include "core/system/system.hpp"
#include "io/files.hpp"

namespace suptomo {
namespace {

/// A file without a name. Unlike a pipe it never fills up.
class Spool {
 public:
  explicit Spool(std::string_view contents = "") : file_(std::tmpfile()) {
    if (file_ == nullptr ||
        std::fwrite(contents.data(), 1, contents.size(), file_) != contents.size() ||
        std::fflush(file_) != 0) {
      cannot_write("a temporary file");
    }
    lseek(descriptor(), 0, SEEK_SET);
  }
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() { std::fclose(file_); }

  [[nodiscard]] int descriptor() const { return fileno(file_); }

  [[nodiscard]] std::string contents() const {
    std::string bytes(lseek(descriptor(), 0, SEEK_END), '\0');
    bytes.resize(std::max<ssize_t>(0, pread(descriptor(), bytes.data(), bytes.size(), 0)));
    return bytes;
  }

 private:
  std::FILE* file_;
};

}  // namespace

ProcessResult run_process(std::vector<std::string> command, std::string_view input) {
  const std::array<Spool, 3> streams = {Spool(input.empty() ? "" : input), Spool(), Spool()};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream) {
    posix_spawn_file_actions_adddup2(&actions, streams.at(stream).descriptor(), stream);
  }
  std::vector<char*> arguments(command.size() + 1, nullptr);
  std::transform(command.begin(), command.end(), arguments.begin(),
                 [](std::string& word) { return word.data(); });
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments.front(), &actions, nullptr, arguments.data(),
                                 own_environment());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw OutputError(fmt::format("cannot run {}: {}. Install it, or put it on the PATH",
                                  command.front(), std::generic_category().message(error)));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), streams[1].contents(),
          streams[2].contents()};
}

std::string shell_word(std::string_view text) {
  const auto harmless = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view("_-+=:,./").find(letter) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), harmless)) {
    return std::string(text);
  }
  std::string word = "'";
  for (const char letter : text) {
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  }
  return word + "'";
}

}  // namespace suptomo
