#pragma once

// What --phantom names: a built-in phantom, a TOML list of shapes, or an image.

#include "io/dataset.hpp"
#include "io/drawing/picture.hpp"
#include "phantom/specimen.hpp"

namespace suptomo {

/// The paper's narrow display window, and its wide one (−429 to 429 HU, with water at 0.206).
inline constexpr Window narrow_window{0.204, 0.21675};
inline constexpr Window wide_window{0.1176, 0.2944};

class PhantomSource {
 public:
  /// Reads the file, if the name is none of the built-in ones. An array takes a file's place.
  PhantomSource(std::string name, const DatasetPointer& array);

  /// Says whether the phantom is one of the two whose scan is by default the paper's.
  [[nodiscard]] bool has_paper_scan() const { return name_ == "head" || name_ == "chest"; }
  [[nodiscard]] bool is_image() const { return image_.has_value(); }
  /// Says whether it cannot be scanned as a single slice.
  [[nodiscard]] bool is_only_a_volume() const;
  /// Throws InputError unless it can be scanned as a stack, or as a slice.
  void require_offered(bool as_stack) const;

  /// These give the defaults of the grid: its width, its size, and its height over its width.
  [[nodiscard]] double width() const;
  [[nodiscard]] int size() const;
  [[nodiscard]] double relative_height() const;
  /// Gives the width at which an image's thickest ray has the line integral of a head.
  [[nodiscard]] double width_for_contrast() const;

  /// These two make the specimen for a grid, which an image and Shepp and Logan's head fill.
  [[nodiscard]] Specimen slice(const Grid& grid, std::uint64_t seed) const;
  [[nodiscard]] VolumeSpecimen volume(const Grid& grid) const;
  /// Gives the window that shows it best, if one is known.
  [[nodiscard]] std::optional<Window> window(bool as_stack) const;

 private:
  [[nodiscard]] std::optional<FineImage> image_over(const Grid& grid, bool as_stack) const;

  std::string name_;
  std::vector<CutObject> shapes_;
  std::vector<Ellipsoid> ellipsoids_;
  std::optional<FineImage> image_;
};

}  // namespace suptomo
