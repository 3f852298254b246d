#include "projector/kernels/blob_rays.hpp"

#include "core/kernels/dispatch.hpp"
#include "projector/bessel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "projector/kernels/blob_rays.cpp"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace suptomo::HWY_NAMESPACE {

/// The polynomial is taken for this many vectors at once, since each step waits for the last.
constexpr Index series_abreast = 6;

/// Replaces each u by its weight.
HWY_INLINE void apply_series(const BlobSeries& series, std::vector<float>& values) {
  for (Index at = 0; at < std::ssize(values); at += series_abreast * lanes) {
    std::array<Floats, series_abreast> depth{};
    std::array<Floats, series_abreast> sum{};
    HWY_UNROLL(6)
    for (Index part = 0; part < series_abreast; ++part) {
      depth[part] = load(&values[at + part * lanes]);
      sum[part] = splat(0);
    }
    for (const float coefficient : series.coefficients) {
      HWY_UNROLL(6)
      for (Index part = 0; part < series_abreast; ++part) {
        sum[part] = hn::MulAdd(sum[part], depth[part], hn::Set(floats, coefficient));
      }
    }
    HWY_UNROLL(6)
    for (Index part = 0; part < series_abreast; ++part) {
      store(sum[part] * depth[part] * depth[part] * hn::Sqrt(depth[part]),
            &values[at + part * lanes]);
    }
  }
}

void weigh_blobs(const BlobSeries& series, const Track& track, BlobRay& ray) {
  const int size = series.grid.size;
  const double reach = series.radius * track.length / series.grid.pixel;  // in cells
  const auto [enter, leave] = track.stretch(0.5 - reach, size - 0.5 + reach, 0, size);
  const auto [enter_grid, leave_grid] = track.stretch(0, size, 0, size);
  ray.lines = enter_grid > leave_grid
                  ? Range{}
                  : Range{static_cast<Index>(enter), static_cast<Index>(std::ceil(leave))};
  ray.width = static_cast<int>(round_up(static_cast<Index>(std::ceil(2 * reach)), lanes));
  ray.first_cells.resize(ray.lines.size());
  ray.weights.resize(round_up(ray.lines.size() * ray.width, series_abreast * lanes));

  const Floats per_squared_cell = splat(1 / (reach * reach));
  const Index width = ray.width;
  float* depths = ray.weights.data();
  int* first_cell = ray.first_cells.data();
  double middle = track.at(static_cast<double>(ray.lines.begin) + 0.5) - 0.5;
  const double slope = track.slope;
  for (Index left = ray.lines.size(); left > 0; --left, middle += slope) {
    // This is a cheap floor, which works because the ray stays within the margin.
    const Index first =
        static_cast<Index>(middle - reach + PaddedImage::margin) + 1 - PaddedImage::margin;
    *first_cell++ = static_cast<int>(first);
    Floats offset = hn::Iota(floats, 0) + splat(static_cast<double>(first) - middle);
    for (Index cell = first; cell < first + width; cell += lanes, depths += lanes) {
      Floats depth = greater(hn::NegMulAdd(offset * offset, per_squared_cell, splat(1)), splat(0));
      if (cell < 0 || cell + lanes > size) {
        const Floats cells = hn::Iota(floats, 0) + splat(static_cast<double>(cell));
        depth = hn::IfThenElseZero(hn::And(cells >= splat(0), cells < splat(size)), depth);
      }
      store(depth, depths);
      offset += splat(lanes);
    }
  }
  std::fill(depths, ray.weights.data() + ray.weights.size(), 0.0F);
  apply_series(series, ray.weights);
}

/// Calls visit(a vector of weights, their coefficients in `lines`) for the whole ray.
template <class Lines, class Visit>
HWY_INLINE void for_weights(const BlobRay& ray, Lines& lines, const Visit& visit) {
  const Index width = ray.width;
  const Index stride = lines.stride();
  const float* weights = ray.weights.data();
  auto* line = lines.row(ray.lines.begin);
  for (const Index first : ray.first_cells) {
    for (Index cell = first; cell < first + width; cell += lanes, weights += lanes) {
      visit(load(weights), line + cell);
    }
    line += stride;
  }
}

double squared_blob_norm(const BlobRay& ray) {
  Floats sum = splat(0);
  for (std::size_t at = 0; at < ray.weights.size(); at += lanes) {
    sum = hn::MulAdd(load(&ray.weights[at]), load(&ray.weights[at]), sum);
  }
  return sum_in_double(sum);
}

double dot_blobs(const BlobRay& ray, const PaddedImage& lines) {
  Floats sum = splat(0);
  for_weights(ray, lines, [&](Floats weights, const float* cells) HWY_ATTR {
    sum = hn::MulAdd(weights, load(cells), sum);
  });
  return sum_in_double(sum);
}

void add_blobs(const BlobRay& ray, double factor, PaddedImage& lines) {
  const Floats times = splat(factor);
  for_weights(ray, lines, [&](Floats weights, float* cells) HWY_ATTR {
    store(hn::MulAdd(weights, times, load(cells)), cells);
  });
}

BlobKernels make_blob_kernels() { return {weigh_blobs, squared_blob_norm, dot_blobs, add_blobs}; }

}  // namespace suptomo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace suptomo {

BlobSeries::BlobSeries(const Blob& blob, const Grid& on) : grid(on), radius(blob.radius) {
  // The integral is proportional to w^2.5 I_2.5(α w), with w² = u.
  std::vector<double> terms;
  const double sum =
      sum_bessel_series(2.5, blob.taper, 1e-7, [&](double term) { terms.push_back(term); });
  const double scale = grid.pixel * blob.line_integral(0) / sum;
  for (const double term : terms) {
    coefficients.push_back(static_cast<float>(term * scale));
  }
  std::ranges::reverse(coefficients);
}

BlobKernels blob_kernels(InstructionSet set) { return SUPTOMO_DISPATCH(make_blob_kernels, set); }

}  // namespace suptomo
#endif
