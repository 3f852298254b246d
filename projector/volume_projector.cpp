#include <suptomo/volume_projector.hpp>

#include "projector/stacks/stack_projector.hpp"

namespace suptomo {

std::shared_ptr<const LinearOperator> VolumeProjector::make_kernels() const {
  return std::make_shared<StackProjector>(geometry(), grid());
}

void VolumeProjector::forward_views(std::span<const int> chosen, const Vector& image,
                                    Vector& data) const {
  kernels_->forward_views(chosen, image, data);
}

void VolumeProjector::back_views(std::span<const int> chosen, const Vector& data,
                                 Vector& image) const {
  kernels_->back_views(chosen, data, image);
}

void VolumeProjector::sweep(const Sweep& update, Vector& image) const {
  kernels_->sweep(update, image);
}

Vector VolumeProjector::squared_row_norms() const { return kernels_->squared_row_norms(); }

}  // namespace suptomo
