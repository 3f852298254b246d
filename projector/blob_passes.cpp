// BlobProjector's products and its ART, on the vector kernels. Their twin is BlobProjector::row().

#include "core/require.hpp"
#include "projector/kernels/blob_rays.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// Fewer rays than this are not worth another thread.
constexpr Index blob_rays_per_thread = 16;

/// The coefficients, stored with the lines of steep rays as rows, or with those of flat ones. Each
/// pass makes its own, which costs less than one view, and so finds margins of zeros.
class BlobLines {
 public:
  BlobLines(const Vector& image, int size, bool steep) {
    lines_.reshape({0, size}, size);
    as_matrix() = image.reshaped(size, size);
    turn_to(steep);
  }

  [[nodiscard]] bool steep() const { return steep_; }
  [[nodiscard]] PaddedImage& lines() { return lines_; }

  void turn_to(bool steep) {
    if (std::exchange(steep_, steep) != steep) {
      as_matrix().transposeInPlace();
    }
  }

  void write(Vector& image) {
    turn_to(true);
    image.reshaped(lines_.columns(), lines_.columns()) = as_matrix();
  }

 private:
  Eigen::Map<Eigen::MatrixXf, 0, Eigen::OuterStride<>> as_matrix() {
    return {lines_.row(0), lines_.columns(), lines_.columns(),
            Eigen::OuterStride<>(lines_.stride())};
  }

  PaddedImage lines_;
  bool steep_ = true;
};

/// Calls visit(index, track, weights) for the rows of some views, on several threads.
template <class Visit>
void for_blob_rays(const Projector& projector, const Blob& blob, std::span<const int> views,
                   const Visit& visit) {
  const BlobKernels kernels = blob_kernels();
  const BlobSeries series(blob, projector.grid());
  const Index rays = projector.geometry().rays;
  const Index count = std::ssize(views) * rays;
  parallel(count / blob_rays_per_thread, [&](const Worker& worker) {
    BlobRay ray;
    const Range share = worker.share(count);
    for (Index turn = share.begin; turn < share.end; ++turn) {
      check_interruption();
      const Index index = projector.first_row(views[turn / rays]) + turn % rays;
      const Track track(projector.line(index), projector.grid());
      kernels.weigh(series, track, ray);
      visit(index, track, ray);
    }
  });
}

/// Calls visit(row, weights) for rays that share no blob, on several threads. The kernels also
/// rewrite the cells beside a ray, so neighboring chunks of rays are never taken at the same time.
template <class Visit>
void for_independent_rays(std::span<const Index> rows, const Visit& visit) {
  const Index chunks = round_up(std::ssize(rows), blob_rays_per_thread) / blob_rays_per_thread;
  parallel(chunks / 2, [&](const Worker& worker) {
    thread_local BlobRay ray;
    for (const Index parity : {0, 1}) {
      const Range share = worker.share((chunks + 1 - parity) / 2);
      for (Index pair = share.begin; pair < share.end; ++pair) {
        const Index first = (2 * pair + parity) * blob_rays_per_thread;
        for (const Index row :
             rows.subspan(first, std::min(blob_rays_per_thread, std::ssize(rows) - first))) {
          visit(row, ray);
        }
      }
      worker.wait_for_team();
    }
  });
}

}  // namespace

void BlobProjector::forward_views(std::span<const int> chosen, const Vector& image,
                                  Vector& data) const {
  check_call(*this, chosen, image, data);
  const BlobKernels kernels = blob_kernels();
  BlobLines steep(image, grid().size, true);
  BlobLines flat(image, grid().size, false);
  for_blob_rays(*this, blob_, chosen, [&](Index index, const Track& track, const BlobRay& ray) {
    data[index] = static_cast<float>(kernels.dot(ray, (track.steep ? steep : flat).lines()));
  });
}

Vector BlobProjector::squared_row_norms() const {
  const BlobKernels kernels = blob_kernels();
  Vector norms(rows());
  for_blob_rays(*this, blob_, all_views(), [&](Index index, const Track&, const BlobRay& ray) {
    norms[index] = static_cast<float>(kernels.squared_norm(ray));
  });
  return norms;
}

void BlobProjector::sweep(const Sweep& update, Vector& image) const {
  if (!update.row_by_row) {
    LinearOperator::sweep(update, image);
    return;
  }
  check_call(*this, update.views, image, update.data);
  require_size("the gains", update.gains, rows());
  const BlobKernels kernels = blob_kernels();
  const BlobSeries series(blob_, grid());
  BlobLines coefficients(image, grid().size, true);
  const auto project_on = [&](Index index, BlobRay& ray) {
    kernels.weigh(series, Track(line(index), grid()), ray);
    const double seen = kernels.dot(ray, coefficients.lines());
    kernels.add(ray, correction(update, index, seen), coefficients.lines());
  };
  // Rays that share no blob can be taken in any order.
  const int stride = independent_stride(geometry(), grid(), 2.001 * blob_.radius * grid().pixel);
  for (const int view : update.views) {
    for (int first = 0; first < stride; ++first) {
      std::array<std::vector<Index>, 2> flat_and_steep;
      for (Index index = first_row(view) + first; index < first_row(view + 1); index += stride) {
        flat_and_steep[Track(line(index), grid()).steep ? 1 : 0].push_back(index);
      }
      for (const bool steep : {coefficients.steep(), !coefficients.steep()}) {
        if (const std::vector<Index>& alike = flat_and_steep[steep ? 1 : 0]; !alike.empty()) {
          coefficients.turn_to(steep);
          for_independent_rays(alike, project_on);
        }
      }
    }
  }
  coefficients.write(image);
}

}  // namespace suptomo
