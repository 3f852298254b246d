#pragma once

#include "runs/record/pictures.hpp"
#include "runs/record/recording.hpp"

namespace suptomo {

/// How the pixels of a solution are measured, saved and shown.
class ImageForm {
 public:
  struct Misfit {
    /// The norm of b − A x, or of the violations. It is missing if the image is only a part of x.
    std::optional<double> norm{};
    /// A sinogram of it, if there is one.
    std::optional<ShownValues> shown{};
    /// If the norm is estimated from some of the views, this is their number.
    std::optional<int> views{};
  };

  virtual ~ImageForm() = default;
  [[nodiscard]] virtual double variation(const Vector& image) const = 0;
  [[nodiscard]] virtual Misfit misfit(const Vector& image) const = 0;
  /// Gives the lengths of the whole image, in the order of files.
  [[nodiscard]] virtual std::vector<Index> lengths() const = 0;
  /// Gives what is saved of an image. That must outlive the result.
  [[nodiscard]] virtual SlicedImage saved(const Vector& image) const = 0;
  [[nodiscard]] virtual Pictures pictures(const Vector& image,
                                          std::optional<Window> window) const = 0;
};

}  // namespace suptomo
