#pragma once

#include <suptomo/criteria.hpp>
#include <suptomo/operators.hpp>
#include <suptomo/volume_criteria.hpp>

#include "core/vector_math.hpp"
#include "runs/page/run_page.hpp"
#include "runs/record/image_form.hpp"
#include "tomography/unknowns.hpp"

namespace suptomo {

/// Saves and shows the unknowns of an operator as one image, in which a volume's slices lie below
/// one another. Their misfit is left to a derived class.
class SliceForm : public ImageForm {
 public:
  SliceForm(const LinearOperator& system, Shape shape)
      : shape_(shape), voxels_(voxel_lengths(system)) {}

  [[nodiscard]] double variation(const Vector& image) const final {
    return voxels_ ? VolumeVariation(*voxels_).value(image) : TotalVariation(shape_).value(image);
  }

  [[nodiscard]] std::vector<Index> lengths() const final {
    return voxels_ ? std::vector<Index>(voxels_->begin(), voxels_->end())
                   : std::vector<Index>{shape_.rows, shape_.columns};
  }

  [[nodiscard]] SlicedImage saved(const Vector& image) const final {
    return voxels_ ? sliced_image(image, {(*voxels_)[1], (*voxels_)[2]}, (*voxels_)[0])
                   : sliced_image(image, shape_);
  }

  [[nodiscard]] Pictures pictures(const Vector& image, std::optional<Window> window) const final {
    return slice_pictures({shape_, image}, window);
  }

 private:
  Shape shape_;
  std::optional<std::array<int, 3>> voxels_;
};

/// The form of an image that is to solve A x = b. Both must outlive it.
class EquationsForm final : public SliceForm {
 public:
  EquationsForm(const LinearOperator& system, Shape shape, const Vector& data)
      : SliceForm(system, shape), system_(system), data_(data) {}

  /// The residual is shown with one row for each view. If the views differ in length, it has one.
  [[nodiscard]] Misfit misfit(const Vector& image) const override {
    const int views = system_.rows() % system_.views() == 0 ? system_.views() : 1;
    const Array residual{{views, static_cast<int>(system_.rows() / views)},
                         data_ - system_.forward(image)};
    return {norm(residual.values), shown_residual(residual)};
  }

 private:
  const LinearOperator& system_;
  const Vector& data_;
};

}  // namespace suptomo
