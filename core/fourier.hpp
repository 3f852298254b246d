#pragma once

// Fast Fourier transforms of many signals at once. The fastest libraries for this are under the
// GPL, and the others take one signal at a time, which leaves most of a vector register unused.

#include <vector>

#include "core/kernels/butterflies.hpp"

namespace suptomo {

/// Gives the least length from `least` on for which the transform is fast. It is a multiple of 4.
int fast_length(int least);

/// Some complex signals, with one column for each sample. The upper rows are their real parts, and
/// the lower rows their imaginary parts.
using SignalBatch = Eigen::Array<float, sample_floats, Eigen::Dynamic>;

/// Transforms batches in place. A spectrum stays in the order in which it arises: see column_of().
class FourierPlan {
 public:
  /// The length may have no prime factors but 2, 3 and 5.
  explicit FourierPlan(int length, InstructionSet set = chosen_set());

  [[nodiscard]] int length() const { return static_cast<int>(roots_.size()); }
  /// Gives the column that holds a frequency, which may be any whole number.
  [[nodiscard]] Index column_of(Index frequency) const { return columns_[wrapped(frequency)]; }
  /// Gives the sample or the frequency, from 0 to length() − 1, that is the same as this one.
  [[nodiscard]] Index wrapped(Index index) const {
    const Index rest = index % length();
    return rest < 0 ? rest + length() : rest;
  }

  /// Computes X(k) = Σ x(j) exp(−2πi j k / length).
  void forward(SignalBatch& batch) const { transform(0, batch.data(), false); }
  /// Computes x(j) = Σ X(k) exp(+2πi j k / length), with no division by the length.
  void inverse(SignalBatch& batch) const { transform(0, batch.data(), true); }

 private:
  void transform(std::size_t stage, float* block, bool is_inverse) const;

  ButterflyKernels kernels_;
  std::vector<std::complex<float>> roots_;
  std::vector<int> columns_;
  /// Each is for the whole length.
  std::vector<ButterflyPass> stages_;
};

}  // namespace suptomo
