// Back-projection, by pixel. A pixel's weight is a trapezoid in its distance from the ray. A tile
// of some rows by one vector sees only a few neighboring rays, which a permute picks from a window.
// This is what parallel rays and fans share. It is included once per instruction set.
#if defined(SUPTOMO_BACK_TILES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUPTOMO_BACK_TILES_INL
#undef SUPTOMO_BACK_TILES_INL
#else
#define SUPTOMO_BACK_TILES_INL
#endif

#include "projector/kernels/positions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// As a template argument, this selects the slower code that works in every case: where no window
/// is wide enough, or where the number of rays is not known at compile time.
constexpr int general = 0;

/// A rectangle of pixels, with bounds on how fast the ray number changes within it.
struct Region {
  Range rows;
  Range columns;
  double rays_per_column;
  double rays_per_row;
  double footprint;  ///< The width of a pixel's shadow, in rays.
  int tile_rows = batch_lines;

  [[nodiscard]] int rays_per_pixel() const { return static_cast<int>(footprint + 1e-3) + 1; }
  [[nodiscard]] double tile_span() const {
    return (lanes - 1) * rays_per_column + (tile_rows - 1) * rays_per_row;
  }
};

/// The values of consecutive rays from `first` on, out of an array with margins.
template <int Vectors>
class RayWindow {
 public:
  /// Gives the `first` to use for a tile's lowest ray. Its other rays may be counted from there,
  /// because the margins are wider than a window and a pixel's shadow together.
  template <class Ray>
  HWY_INLINE static Ray start(Ray lowest, int rays) {
    return clamp_to_margins(lowest, rays);
  }

  HWY_INLINE RayWindow(const float* values, Index first, int /*rays*/)
      : low_(load(values + first)), high_(Vectors == 2 ? load(values + first + lanes) : low_) {}
  HWY_INLINE Floats operator[](Ints index) const {
    return Vectors == 2 ? pick(low_, high_, index) : pick(low_, index);
  }

 private:
  Floats low_;
  Floats high_;
};

template <>
class RayWindow<general> {
 public:
  template <class Ray>
  HWY_INLINE static Ray start(Ray lowest, int /*rays*/) {
    return lowest;
  }

  HWY_INLINE RayWindow(const float* values, Index first, int rays)
      : values_(values), first_(static_cast<int>(first)), rays_(rays) {}
  HWY_INLINE Floats operator[](Ints index) const {
    const Ints ray = index + hn::Set(ints, first_);
    return hn::GatherIndex(floats, values_,
                           hn::Clamp(ray, hn::Set(ints, -1), hn::Set(ints, rays_)));
  }

 private:
  const float* values_;
  int first_;
  int rays_;
};

/// Adds weight(row, ray) × value to the tile at `pixels`, for `rays` rays, through add(ray, tile).
template <int Rows, class Add>
HWY_INLINE void update_tile(float* pixels, Index stride, int rays, const Add& add) {
  std::array<Floats, Rows> tile{};
  HWY_UNROLL(8)
  for (int row = 0; row < Rows; ++row) {
    tile[row] = load(pixels + row * stride);
  }
  for (int ray = 0; ray < rays; ++ray) {
    add(ray, tile);
  }
  HWY_UNROLL(8)
  for (int row = 0; row < Rows; ++row) {
    store(tile[row], pixels + row * stride);
  }
}

template <int Value>
inline constexpr std::integral_constant<int, Value> constant;

/// Calls run(vectors in a window, rays of a pixel) with the fastest constants that suit the region.
template <class Run>
HWY_INLINE void run_fitting(const Region& region, const Run& run) {
  const double window = region.tile_span() + 1.1;
  const int rays = region.rays_per_pixel();
  if (window > 2 * lanes) {
    run(constant<general>, constant<general>);
  } else if (rays > 2) {
    run(constant<2>, constant<general>);
  } else if (window > lanes) {
    rays == 1 ? run(constant<2>, constant<1>) : run(constant<2>, constant<2>);
  } else {
    rays == 1 ? run(constant<1>, constant<1>) : run(constant<1>, constant<2>);
  }
}

/// Whole tiles spill into the margins, which must be zero.
HWY_INLINE void clear_margins(PaddedImage& image) {
  const Range band = image.rows();
  const int size = image.columns();
  const Index last = size / lanes * Index{lanes};
  const auto inside = hn::FirstN(floats, size % lanes);
  for (Index row = band.begin; row < band.end; ++row) {
    store(hn::IfThenElseZero(inside, load(image.row(row) + last)), image.row(row) + last);
    if (row >= size) {
      std::fill_n(image.row(row), size, 0.0F);
    }
  }
}

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
