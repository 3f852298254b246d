#include "solvers/criteria/texture_kernels.hpp"

#include <algorithm>

#include "core/kernels/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/criteria/texture_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

constexpr int side = TextureTile::patch_side;
constexpr int halo = TextureTile::halo;
using Five = std::array<Floats, side>;

// The entries of the orthonormal cosine transform of five values: √(1/5), and √(2/5) times the
// cosines of 18°, 36°, 54° and 72°.
constexpr double mean_weight = 0.4472135954999579;
constexpr double cos18 = 0.6015009550075456;
constexpr double cos36 = 0.5116672736016927;
constexpr double cos54 = 0.3717480344601845;
constexpr double cos72 = 0.1954395075848548;

/// Five equal values give exact zeros beside their mean.
HWY_INLINE Five to_cosines(const Five& x) {
  const Floats outer = x[0] + x[4];
  const Floats inner = x[1] + x[3];
  const Floats outer_odd = x[0] - x[4];
  const Floats inner_odd = x[1] - x[3];
  const Floats outer_bend = hn::NegMulAdd(splat(2), x[2], outer);
  const Floats inner_bend = hn::NegMulAdd(splat(2), x[2], inner);
  return {splat(mean_weight) * (outer + inner + x[2]),
          hn::MulAdd(splat(cos54), inner_odd, splat(cos18) * outer_odd),
          hn::NegMulAdd(splat(cos72), inner_bend, splat(cos36) * outer_bend),
          hn::NegMulAdd(splat(cos18), inner_odd, splat(cos54) * outer_odd),
          hn::NegMulAdd(splat(cos36), inner_bend, splat(cos72) * outer_bend)};
}

HWY_INLINE Five from_cosines(const Five& c) {
  const Floats mean = splat(mean_weight) * c[0];
  const Floats outer = hn::MulAdd(splat(cos72), c[4], hn::MulAdd(splat(cos36), c[2], mean));
  const Floats inner = hn::NegMulAdd(splat(cos36), c[4], hn::NegMulAdd(splat(cos72), c[2], mean));
  const Floats outer_odd = hn::MulAdd(splat(cos54), c[3], splat(cos18) * c[1]);
  const Floats inner_odd = hn::NegMulAdd(splat(cos18), c[3], splat(cos54) * c[1]);
  return {outer + outer_odd, inner + inner_odd,
          hn::MulAdd(splat(2 * (cos36 - cos72)), c[4] - c[2], mean), inner - inner_odd,
          outer - outer_odd};
}

HWY_INLINE Five load_five(const float* first, Index stride) {
  return {load(first), load(first + stride), load(first + 2 * stride), load(first + 3 * stride),
          load(first + 4 * stride)};
}

HWY_INLINE void store_five(const Five& values, float* first, Index stride) {
  for (int index = 0; index < side; ++index) {
    store(values[index], first + index * stride);
  }
}

/// The lines of one row of patches are this far apart in the scratch memory.
constexpr Index line = TextureTile::largest.columns + 2 * halo + 16;

/// Takes a vector of patches, whose columns are transformed already, one frequency in each line. It
/// gives their sizes. `parts` gets five lines for each frequency: the change to each of the
/// patches' columns.
HWY_INLINE Floats shrink_vector(const float* columns, Floats weight, float* parts) {
  std::array<Five, side> coefficients{};
  std::array<Five, side> slopes{};
  Floats size = splat(0);
  for (int down = 0; down < side; ++down) {
    coefficients[down] = to_cosines(load_five(columns + down * line, 1));
    if (down == 0) {
      coefficients[0][0] = splat(0);
    }
    Floats sum = splat(0);
    for (int across = 0; across < side; ++across) {
      const Floats magnitude = hn::Abs(coefficients[down][across]);
      const Floats knee = splat(texture_options.coefficient_knee);
      const Floats share = knee / (knee + magnitude);
      sum = hn::MulAdd(magnitude, share, sum);
      slopes[down][across] = share * share;
    }
    size += sum;
  }
  const Floats threshold =
      weight / hn::MulAdd(size, splat(1 / texture_options.patch_knee), splat(1));
  for (int down = 0; down < side; ++down) {
    Five clipped{};
    for (int across = 0; across < side; ++across) {
      const Floats own = coefficients[down][across];
      clipped[across] = hn::CopySignToAbs(abs_at_most(own, threshold * slopes[down][across]), own);
    }
    store_five(from_cosines(clipped), parts + Index{down} * side * line, line);
  }
  return size;
}

void shrink_patches(TextureTile& tile, float weight, Vector& scratch) {
  if (constexpr Index needed = (side + side * side) * line; scratch.size() < needed) {
    scratch.setZero(needed);
  }
  float* columns = scratch.data();
  float* parts = columns + side * line;
  const Index stride = tile.stride;
  const int width = tile.shape.columns;
  const Floats threshold = splat(texture_options.patches * weight);
  std::fill_n(tile.change(), tile.length, 0.0F);
  for (Index top = -halo; top < tile.shape.rows; ++top) {
    const float* values = tile.values() + tile.at(top, -halo);
    for (int at = 0; at < width + 2 * halo; at += lanes) {
      store_five(to_cosines(load_five(values + at, stride)), columns + at, line);
    }
    float* sizes = tile.patch_sizes() + tile.at(top + side / 2, side / 2 - halo);
    for (int at = 0; at < width + halo; at += lanes) {
      store(shrink_vector(columns + at, threshold, parts + at), sizes + at);
    }
    float* change = tile.change() + tile.at(top, 0);
    for (int at = 0; at < width; at += lanes) {
      // A pixel's column is the first of one patch, the second of the patch before, and so on.
      Five sums{};
      for (int down = 0; down < side; ++down) {
        const Five own = load_five(parts + Index{down} * side * line + halo + at, line - 1);
        sums[down] = (own[0] + own[1]) + (own[2] + own[3]) + own[4];
      }
      const Five rows = from_cosines(sums);
      for (int row = 0; row < side; ++row) {
        float* place = change + row * stride + at;
        store(hn::MulAdd(splat(1.0 / (side * side)), rows[row], load(place)), place);
      }
    }
  }
}

/// Blurs by the weights (1, 2, 1) / 4 along both axes.
HWY_INLINE Floats blur_about(const float* middle, Index stride) {
  const auto along = [](const float* at) HWY_ATTR {
    return hn::MulAdd(splat(2), load(at), load(at - 1) + load(at + 1));
  };
  return splat(1.0 / 16) *
         hn::MulAdd(splat(2), along(middle), along(middle - stride) + along(middle + stride));
}

/// The three arrays of a field of symmetric 2 × 2 matrices.
struct Tensors {
  Tensors(float* first, Index length) : xx(first), xy(first + length), yy(first + 2 * length) {}

  float* xx;
  float* xy;
  float* yy;
};

/// Gives the gradient at the lower right corner of each pixel.
HWY_INLINE std::array<Floats, 2> corner_gradient(const float* values, Index stride) {
  const Floats falling = load(values + stride + 1) - load(values);
  const Floats rising = load(values + 1) - load(values + stride);
  return {splat(0.5) * (falling + rising), splat(0.5) * (falling - rising)};
}

void follow_edges(TextureTile& tile, float weight, Vector& scratch) {
  if (scratch.size() < 6 * tile.length) {
    scratch.setZero(6 * tile.length);
  }
  const Index stride = tile.stride;
  const float* values = tile.values();
  float* terms = tile.edge_terms();
  float* change = tile.change();
  const Tensors products(scratch.data(), tile.length);
  const Tensors diffusion(scratch.data() + 3 * tile.length, tile.length);
  // Each stage needs the one before it a little further out. Rows are taken end to end, which
  // spoils only the halo.
  const auto within = [&](int before, int after, const auto& visit) HWY_ATTR {
    const Index end = tile.at(tile.shape.rows - 1 + after, tile.shape.columns + after);
    for (Index at = tile.at(-before, -before); at < end; at += lanes) {
      visit(at);
    }
  };
  within(3, 2, [&](Index at) HWY_ATTR {
    const auto [x, y] = corner_gradient(values + at, stride);
    store(x * x, products.xx + at);
    store(x * y, products.xy + at);
    store(y * y, products.yy + at);
  });
  const Floats pull = splat(texture_options.edges * weight);
  within(2, 1, [&](Index at) HWY_ATTR {
    const Floats least = splat(texture_options.least_gradient_squared);
    const Floats xx = blur_about(products.xx + at, stride) + least;
    const Floats xy = blur_about(products.xy + at, stride);
    const Floats yy = blur_about(products.yy + at, stride) + least;
    const Floats trace = xx + yy;
    const Floats area = hn::Sqrt(hn::Max(hn::NegMulAdd(xy, xy, xx * yy), least * least));
    const Floats root = hn::Sqrt(trace);
    const Floats divisor = root + splat(texture_options.edge_knee);
    const Floats term = area / divisor;
    const Floats along =
        hn::Min(pull / (area * divisor), splat(texture_options.most_diffusion) / trace);
    const Floats sharpening = along * area * term / root;
    store(term, terms + at);
    store(hn::MulSub(along, yy, sharpening), diffusion.xx + at);
    store(hn::Neg(along * xy), diffusion.xy + at);
    store(hn::MulSub(along, xx, sharpening), diffusion.yy + at);
  });
  // The flux is kept along the two diagonals, where the products were.
  float* falling = products.xx;
  float* rising = products.yy;
  within(1, 0, [&](Index at) HWY_ATTR {
    const auto [x, y] = corner_gradient(values + at, stride);
    const Floats mixed = blur_about(diffusion.xy + at, stride);
    const Floats across = hn::MulAdd(blur_about(diffusion.xx + at, stride), x, mixed * y);
    const Floats down = hn::MulAdd(blur_about(diffusion.yy + at, stride), y, mixed * x);
    store(across + down, falling + at);
    store(across - down, rising + at);
  });
  within(0, 0, [&](Index at) HWY_ATTR {
    const Floats sum = (load(falling + at - stride - 1) - load(falling + at)) +
                       (load(rising + at - 1) - load(rising + at - stride));
    store(hn::MulAdd(splat(0.5), sum, load(change + at)), change + at);
  });
}

TextureKernels make_texture_kernels() { return {shrink_patches, follow_edges}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

TextureKernels texture_kernels(InstructionSet set) {
  return SUPTOMO_DISPATCH(make_texture_kernels, set);
}

}  // namespace suptomo
#endif
