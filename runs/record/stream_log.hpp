#pragma once

#include <fmt/ranges.h>

#include <numeric>

#include "io/files.hpp"
#include "tomography/analytic/direct_input.hpp"

namespace suptomo {

/// Notes what a part's views hold while they are streamed. It must outlive their reading.
class StreamLog {
 public:
  StreamLog(ViewStream& stream, int views) : checksums_(views), dead_(views) {
    stream.read = [this, read = std::move(stream.read)](int view) {
      Measurements measured = read(view);
      checksums_[view] = suptomo::checksum(measured.sinogram);
      dead_[view] = std::ssize(measured.dead);
      return measured;
    };
  }

  [[nodiscard]] std::string checksum() const {
    return suptomo::checksum(fmt::to_string(fmt::join(checksums_, "")));
  }
  [[nodiscard]] Index dead() const { return std::reduce(dead_.begin(), dead_.end()); }

 private:
  std::vector<std::string> checksums_;
  std::vector<Index> dead_;
};

}  // namespace suptomo
