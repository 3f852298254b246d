// The criterion φ(x) = ‖H x‖₁, where H is the orthonormal Haar wavelet transform. Its gradient is
// Hᵀ sign(H x), and its proximal map is Hᵀ applied to H x, with each coefficient moved toward 0 by
// the weight.

#include <bit>
#include <numbers>
#include <suptomo/criteria.hpp>

#include "core/parallel.hpp"
#include "core/require.hpp"
#include "core/scratch.hpp"
#include "solvers/criteria/exact_prox.hpp"

namespace suptomo {
namespace {

/// (a, b) becomes (a + b, a − b) / √2, which is its own inverse.
void butterfly(float& first, float& second) {
  constexpr float half_root = std::numbers::sqrt2_v<float> / 2;
  const float sum = (first + second) * half_root;
  second = (first - second) * half_root;
  first = sum;
}

/// One level in place, on the sums of the level before, which lie `gap` apart. A sum without a
/// partner is left as it is, so any shape stays orthonormal. The level is its own inverse.
void haar_level(Vector& x, Shape shape, Index gap) {
  const Index columns = shape.columns;
  for (Index row = 0; row < shape.rows; row += 2 * gap) {
    const bool paired = row + gap < shape.rows;
    for (Index line = row; line <= (paired ? row + gap : row); line += gap) {
      for (Index column = 0; column + gap < columns; column += 2 * gap) {
        butterfly(x[line * columns + column], x[line * columns + column + gap]);
      }
    }
    for (Index column = 0; paired && column < columns; column += gap) {
      butterfly(x[row * columns + column], x[(row + gap) * columns + column]);
    }
  }
}

void to_haar(Vector& x, Shape shape) {
  require_size("the image", x, shape.size());
  for (Index gap = 1; gap < std::max(shape.rows, shape.columns); gap *= 2) {
    haar_level(x, shape, gap);
  }
}

void from_haar(Vector& x, Shape shape) {
  const auto side = static_cast<unsigned>(std::max(shape.rows, shape.columns));
  for (Index gap = std::bit_ceil(side) / 2; gap >= 1; gap /= 2) {
    haar_level(x, shape, gap);
  }
}

}  // namespace

double HaarNorm::value(const Vector& x) const {
  ScratchArray<HaarNorm> memory(x.size());
  Vector& coefficients = *memory;
  coefficients = x;
  to_haar(coefficients, shape());
  return coefficients.cast<double>().lpNorm<1>();
}

void HaarNorm::gradient(const Vector& x, Vector& result) const {
  result = x;
  to_haar(result, shape());
  result = result.cwiseSign();
  from_haar(result, shape());
}

std::unique_ptr<ProximalMap> HaarNorm::proximal_map() const {
  return exact_prox([shape = shape()](Vector& x, float weight) {
    to_haar(x, shape);
    x -= x.cwiseMax(-weight).cwiseMin(weight);
    from_haar(x, shape);
  });
}

}  // namespace suptomo
