#include "projector/view_spectra.hpp"

#include <unsupported/Eigen/FFT>

#include "core/parallel.hpp"

namespace suptomo {
namespace {

/// Eigen keeps a plan for each length, so each thread keeps its own instance.
Eigen::FFT<float>& own_fft() {
  thread_local Eigen::FFT<float> fft({}, Eigen::FFT<float>::HalfSpectrum);
  return fft;
}

std::complex<float>* as_complex(Vector& parts) {
  return reinterpret_cast<std::complex<float>*>(parts.data());
}

}  // namespace

Vector& ViewTransform::forward(const Eigen::Ref<const Vector>& view) {
  samples_.head(view.size()) = view;
  samples_.tail(samples_.size() - view.size()).setZero();
  own_fft().fwd(as_complex(spectrum_), samples_.data(), samples_.size());
  return spectrum_;
}

const Vector& ViewTransform::inverse() {
  own_fft().inv(samples_.data(), as_complex(spectrum_), samples_.size());
  return samples_;
}

void for_views(Index views, int length, const std::function<void(Index, ViewTransform&)>& visit) {
  constexpr Index samples_per_thread = 4096;
  parallel(views * length / samples_per_thread, [&](const Worker& worker) {
    ViewTransform transform(length);
    const Range share = worker.share(views);
    for (Index view = share.begin; view < share.end; ++view) {
      check_interruption();
      visit(view, transform);
    }
  });
}

}  // namespace suptomo
