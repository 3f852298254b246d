#pragma once

#include "io/shown_values.hpp"
#include "runs/recording.hpp"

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
  /// Stages a NumPy file, and gives its checksum.
  virtual std::string add_array(FileSet& files, const Path& file, const Vector& image) const = 0;
  /// Stages image.png, and image.tif if the recording asks for it.
  virtual Shown add_pictures(FileSet& files, const Recording& recording,
                             const Vector& image) const = 0;
};

}  // namespace suptomo
