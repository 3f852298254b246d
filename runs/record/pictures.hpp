#pragma once

#include "io/drawing/shown_values.hpp"
#include "io/formats/writers/sliced_image.hpp"

namespace suptomo {

/// What people see of an image.
struct Pictures {
  /// The bytes of image.png, and its black and white.
  std::string png;
  Window window;
  /// The values for the page.
  ShownValues values;
};

/// Without a window, these two take one from the values.
Pictures slice_pictures(const Array& image, std::optional<Window> window);
/// The PNG has three cuts through the middle of the volume: across the axis, and along it as seen
/// from −y and from +x.
Pictures volume_pictures(const SlicedImage& volume, std::optional<Window> window);

}  // namespace suptomo
