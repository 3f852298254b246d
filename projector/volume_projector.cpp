#include "core/require.hpp"
#include "core/scratch.hpp"
#include "projector/column_passes.hpp"
#include "projector/rows.hpp"

namespace suptomo {

void VolumeProjector::forward_views(std::span<const int> chosen, const Vector& image,
                                    Vector& data) const {
  check_call(*this, chosen, image, data);
  project_columns(*this, chosen, image, [&](ColumnRays& rays) { rays.of(data) = rays.values; });
}

void VolumeProjector::back_views(std::span<const int> chosen, const Vector& data,
                                 Vector& image) const {
  image.resize(columns());
  check_call(*this, chosen, image, data);
  for_chunks(image.size(), [&](Range chunk) { chunk.of(image).setZero(); });
  spread_columns(*this, chosen, image, [&](ColumnRays& rays) { rays.values = rays.of(data); });
}

void VolumeProjector::sweep(const Sweep& update, Vector& image) const {
  check_call(*this, update.views, image, update.data);
  require_size("the gains", update.gains, rows());
  const auto correct = [&](ColumnRays& rays) {
    const auto gains = rays.of(update.gains);
    rays.values = static_cast<float>(update.relaxation) * gains / (1 + gains * rays.coupling) *
                  (rays.of(update.data) - rays.values);
  };
  if (update.row_by_row) {
    sweep_columns(*this, update.views, image, correct);
    return;
  }
  ScratchArray<VolumeProjector> memory(geometry().view_size());
  auto corrections = Eigen::ArrayXXf::Map((*memory).data(), geometry().rows, geometry().plane.rays);
  for (const int& view : update.views) {
    project_columns(*this, {&view, 1}, image, [&](ColumnRays& rays) {
      correct(rays);
      corrections.col(rays.ray) = rays.values;
    });
    spread_columns(*this, {&view, 1}, image,
                   [&](ColumnRays& rays) { rays.values = corrections.col(rays.ray); });
  }
}

Vector VolumeProjector::squared_row_norms() const {
  Vector norms(rows());
  square_columns(*this, [&](ColumnRays& rays) { rays.of(norms) = rays.values; });
  return norms;
}

}  // namespace suptomo
