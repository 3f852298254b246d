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
    trial,
    probe
  };

  Random(std::uint64_t seed, Purpose purpose, std::uint64_t item);

  /// Above 0 and below 1.
  double uniform();
  /// Gives −1 or 1.
  float sign() { return uniform() < 0.5 ? -1.0F : 1.0F; }
  double normal();
  double poisson(double mean);

 private:
  std::uint64_t next();

  std::uint64_t state_;
};

}  // namespace suptomo
