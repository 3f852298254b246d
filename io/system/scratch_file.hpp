#pragma once

#include "io/files.hpp"

namespace suptomo {

/// A file without a name in the folder for temporary files. It is gone when the program ends,
/// however that happens. Errors throw OutputError.
class ScratchFile {
 public:
  ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  /// Gives the bytes that such files may take, which is half of the free space.
  static double room();
  /// Throws InputError if there is no room for so many bytes.
  static void require_room(double bytes);

  void write(Index offset, std::string_view bytes) const;
  void read(Index offset, std::span<char> bytes) const;
  /// Gives a path by which this process can open it.
  [[nodiscard]] Path path() const;

 private:
  int descriptor_;
};

}  // namespace suptomo
