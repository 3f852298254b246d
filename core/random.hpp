#pragma once

#include <cstdint>

namespace suptomo {

/// SplitMix64 with its own distributions: those of the standard library differ between vendors.
/// Every pixel and ray has a stream of its own, so threads and order do not matter.
class Random {
 public:
  enum class Purpose : std::uint64_t {
    tumors = 1,
    texture,
    counts,
    held_out,
    rings,
    drift,
    outliers,
    trial
  };

  Random(std::uint64_t seed, Purpose purpose, std::uint64_t item);

  /// Above 0 and below 1.
  double uniform();
  double normal();
  double poisson(double mean);

 private:
  std::uint64_t next();

  std::uint64_t state_;
};

}  // namespace suptomo
