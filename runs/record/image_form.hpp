#pragma once

#include "io/drawing/shown_values.hpp"
#include "io/formats/formats.hpp"
#include "runs/record/recording.hpp"

namespace suptomo {

/// How the pixels of a solution are measured, saved and shown.
class ImageForm {
 public:
  /// The norm of b − A x, or of the violations, and a sinogram of it if there is one.
  struct Misfit {
    double norm = 0;
    std::optional<ShownValues> shown;
  };
  /// The values for the page, and the black and white of image.png.
  struct Shown {
    ShownValues values;
    Window window;
  };

  virtual ~ImageForm() = default;
  [[nodiscard]] virtual double variation(const Vector& image) const = 0;
  [[nodiscard]] virtual Misfit misfit(const Vector& image) const = 0;
  /// These two give the lengths of the saved array, and put an image in that array's order.
  [[nodiscard]] virtual std::vector<Index> lengths() const = 0;
  [[nodiscard]] virtual Vector in_file_order(const Vector& image) const { return image; }
  /// Stages a NumPy file, and gives its checksum.
  std::string add_array(FileSet& files, const Path& file, const Vector& image) const {
    return add_npy(files, file, lengths(), in_file_order(image));
  }
  /// Stages image.png, and image.tif if the recording asks for it.
  virtual Shown add_pictures(FileSet& files, const Recording& recording,
                             const Vector& image) const = 0;
};

}  // namespace suptomo
