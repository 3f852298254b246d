#pragma once

#include <filesystem>
#include <fstream>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <suptomo/io.hpp>
#include <vector>

struct XXH3_state_s;

namespace suptomo {

using Path = std::filesystem::path;

/// Throws InputError unless the path is a readable file that is not empty. Returns its size.
std::uintmax_t check_readable(const Path& file);
std::string read_file(const Path& file);
/// Reads at most so many bytes from the start of a file.
std::string read_start(const Path& file, Index most);

/// Runs `read`, and puts the file's name before the message of any InputError.
template <class Read>
auto naming(const Path& file, const Read& read) {
  try {
    return read();
  } catch (const InputError& error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

/// Files that appear together and whole, or not at all. Until commit() they have hidden names.
class FileSet {
 public:
  FileSet() = default;
  FileSet(const FileSet&) = delete;
  FileSet& operator=(const FileSet&) = delete;
  ~FileSet();

  void add(const Path& file, std::string_view bytes) { add_parts(file, {&bytes, 1}); }
  /// Writes the parts one after another, so that large ones need not be joined in memory.
  void add_parts(const Path& file, std::span<const std::string_view> parts);
  /// Gives the name under which the caller is to write `file`.
  Path stage(const Path& file);
  void commit();
  /// Says whether `file` is among those that commit() will write.
  [[nodiscard]] bool holds(const Path& file) const;
  /// Says whether a name is one of the hidden ones. A process that is killed leaves those behind.
  static bool is_staged_name(const Path& file);

 private:
  struct Entry {
    Path staged;
    Path destination;
  };
  std::vector<Entry> entries_;
};

/// A file of a FileSet that is written piece by piece. Errors throw OutputError.
class StagedStream {
 public:
  StagedStream(FileSet& files, const Path& file) : StagedStream(files.stage(file), file, 0) {}
  /// Goes on at this place of a staged file, which a library may have begun.
  StagedStream(const Path& staged, Path file, Index offset);

  void write(std::string_view bytes);
  void go_to(Index offset);
  /// Only a stream that was closed is known to be whole.
  void close();

 private:
  void check();

  std::ofstream stream_;
  Path file_;
};

void write_file(const Path& file, std::string_view bytes);
/// Makes the folder, and fails now if results could not be written there later.
void prepare_folder(const Path& folder);
/// Throws the OutputError for errno.
[[noreturn]] void cannot_write(const Path& file);

/// Computes XXH3, as 16 hexadecimal digits.
std::string checksum(std::string_view bytes);
std::string checksum(const Vector& values);
/// Reads a file of any size for its checksum.
std::string checksum_of_file(const Path& file);
/// Gives the checksum that the parts would have if they were joined.
std::string checksum_of_parts(std::span<const std::string_view> parts);

/// Computes the checksum of bytes that come piece by piece.
class RunningChecksum {
 public:
  RunningChecksum();
  void add(std::string_view bytes);
  [[nodiscard]] std::string value() const;

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

inline std::string_view bytes_of(const Vector& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float)};
}

}  // namespace suptomo
