#include "io/files.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <memory>
#include <random>

#include "core/interruption.hpp"
#include "core/require.hpp"

namespace suptomo {
namespace {

constexpr std::uintmax_t largest_whole_file = std::uintmax_t{8} << 30;

[[noreturn]] void fail_to_write(const Path& file, std::error_code cause) {
  throw OutputError(fmt::format("cannot write {}: {}. Free some space, or choose another place",
                                file.string(), cause.message()));
}

void make_folder(const Path& folder) {
  std::error_code error;
  if (!folder.empty() && !std::filesystem::create_directories(folder, error) && error) {
    fail_to_write(folder, error);
  }
}

}  // namespace

std::uintmax_t check_readable(const Path& file) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  require(!error, "{}: {}: check the path", file.string(), error.message());
  require(is_regular_file(status), "{}: is {}: name a file", file.string(),
          is_directory(status) ? "a folder" : "a pipe or a device");
  require(access(file.c_str(), R_OK) == 0, "{}: cannot be read: check its permissions",
          file.string());
  const std::uintmax_t size = file_size(file);
  require(size > 0, "{}: the file is empty: write or copy it again", file.string());
  return size;
}

std::string read_start(const Path& file, Index most) {
  std::string head(most, '\0');
  head.resize(std::ifstream(file, std::ios::binary).read(head.data(), most).gcount());
  return head;
}

std::string read_file(const Path& file) {
  const std::uintmax_t size = check_readable(file);
  require(size <= largest_whole_file, "{}: is larger than 8 GiB: save it as NumPy or HDF5",
          file.string());
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  require(stream.read(bytes.data(), std::ssize(bytes)).good(), "{}: cannot be read: copy it again",
          file.string());
  return bytes;
}

void cannot_write(const Path& file) {
  fail_to_write(file, {errno != 0 ? errno : EIO, std::generic_category()});
}

FileSet::~FileSet() {
  for (const Entry& entry : entries_) {
    std::error_code ignored;
    std::filesystem::remove(entry.staged, ignored);
  }
}

Path FileSet::stage(const Path& file) {
  std::error_code ignored;
  if (const auto status = std::filesystem::status(file, ignored);
      exists(status) && !is_regular_file(status)) {
    throw OutputError(
        fmt::format("cannot write {}: it is a folder or a device. Name a file", file.string()));
  }
  make_folder(file.parent_path());
  // Machines of a cluster share folders, but not process numbers.
  std::random_device random;
  entries_.push_back(
      {file.parent_path() / fmt::format(".suptomo-{:08x}{:08x}.part", random(), random()), file});
  return entries_.back().staged;
}

void FileSet::add_parts(const Path& file, std::span<const std::string_view> parts) {
  StagedStream stream(*this, file);
  for (const std::string_view bytes : parts) {
    stream.write(bytes);
  }
  stream.close();
}

void FileSet::commit() {
  for (const Entry& entry : entries_) {
    const int descriptor = open(entry.staged.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor < 0 || (fsync(descriptor) | close(descriptor)) != 0) {
      cannot_write(entry.destination);
    }
  }
  for (const Entry& entry : entries_) {
    if (std::rename(entry.staged.c_str(), entry.destination.c_str()) != 0) {
      cannot_write(entry.destination);
    }
  }
  entries_.clear();
}

bool FileSet::holds(const Path& file) const {
  return std::ranges::count(entries_, file, &Entry::destination) > 0;
}

bool FileSet::is_staged_name(const Path& file) {
  return file.filename().string().starts_with(".suptomo-") && file.extension() == ".part";
}

StagedStream::StagedStream(const Path& staged, Path file, Index offset)
    : stream_(staged, offset > 0 ? std::ios::binary | std::ios::in : std::ios::binary),
      file_(std::move(file)) {
  go_to(offset);
}

void StagedStream::write(std::string_view bytes) {
  stream_.write(bytes.data(), std::ssize(bytes));
  check();
}

void StagedStream::go_to(Index offset) {
  stream_.seekp(offset);
  check();
}

void StagedStream::close() {
  stream_.close();
  check();
}

void StagedStream::check() {
  if (!stream_) {
    cannot_write(file_);
  }
}

void write_file(const Path& file, std::string_view bytes) {
  FileSet files;
  files.add(file, bytes);
  files.commit();
}

void prepare_folder(const Path& folder) {
  make_folder(folder);
  if (access(folder.c_str(), W_OK | X_OK) != 0) {
    cannot_write(folder);
  }
}

std::string checksum(std::string_view bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

RunningChecksum::RunningChecksum() : state_(XXH3_createState(), XXH3_freeState) {
  if (!state_) {
    throw std::bad_alloc();
  }
  XXH3_64bits_reset(state_.get());
}

void RunningChecksum::add(std::string_view bytes) {
  XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
}

std::string RunningChecksum::value() const {
  return fmt::format("{:016x}", XXH3_64bits_digest(state_.get()));
}

std::string checksum_of_parts(std::span<const std::string_view> parts) {
  RunningChecksum all;
  for (const std::string_view bytes : parts) {
    all.add(bytes);
  }
  return all.value();
}

std::string checksum_of_file(const Path& file) {
  check_readable(file);
  RunningChecksum all;
  std::ifstream stream(file, std::ios::binary);
  for (std::string piece(1 << 20, '\0'); stream;) {
    check_interruption();
    all.add(
        std::string_view(piece).substr(0, stream.read(piece.data(), std::ssize(piece)).gcount()));
  }
  return all.value();
}

std::string checksum(const Vector& values) { return checksum(bytes_of(values)); }

}  // namespace suptomo
