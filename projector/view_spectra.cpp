#include "projector/view_spectra.hpp"

#include <unsupported/Eigen/FFT>

#include "core/parallel.hpp"

namespace suptomo {
namespace {

/// Calls transform(fft, view, samples) for each view, with room for `length` samples.
template <class Transform>
void for_views(Index views, Index length, const Transform& transform) {
  parallel(views * length / 4096, [&](const Worker& worker) {
    thread_local Eigen::FFT<float> fft;
    fft.SetFlag(Eigen::FFT<float>::HalfSpectrum);
    Vector samples = Vector::Zero(length);
    const Range share = worker.share(views);
    for (Index view = share.begin; view < share.end; ++view) {
      transform(fft, view, samples);
    }
  });
}

}  // namespace

int fast_length(int rays) {
  for (int length = (rays + 7) / 8 * 8;; length += 4) {
    int rest = length;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) {
        rest /= factor;
      }
    }
    if (rest == 1) {
      return length;
    }
  }
}

Spectra to_spectra(const Vector& data, Shape shape, int length) {
  Spectra spectra(length / 2 + 1, shape.rows);
  for_views(shape.rows, length, [&](Eigen::FFT<float>& fft, Index view, Vector& samples) {
    samples.head(shape.columns) = data.segment(view * shape.columns, shape.columns);
    fft.fwd(spectra.col(view).data(), samples.data(), length);
  });
  return spectra;
}

Vector from_spectra(const Spectra& spectra, int rays) {
  const Index length = 2 * (spectra.rows() - 1);
  Vector data(spectra.cols() * rays);
  for_views(spectra.cols(), length, [&](Eigen::FFT<float>& fft, Index view, Vector& samples) {
    fft.inv(samples.data(), spectra.col(view).data(), length);
    data.segment(view * rays, rays) = samples.head(rays);
  });
  return data;
}

}  // namespace suptomo
