#pragma once

#include "io/formats/formats.hpp"
#include "runs/record/image_form.hpp"
#include "tomography/preprocess/weighted_stack.hpp"

namespace suptomo {

/// Makes a picture of three cuts through the middle of a volume in the order of files: across the
/// axis, and along it as seen from −y and from +x. It gives the window too.
std::pair<std::string, Window> three_cuts(Shape slice, const SliceSource& read, int slices,
                                          std::optional<Window> window);

/// The form of a packed volume.
class VolumeForm final : public ImageForm {
 public:
  /// The stack must outlive this.
  VolumeForm(const WeightedStack& stack, const VolumeGrid& grid, Calibration calibration)
      : stack_(stack), grid_(grid), calibration_(std::move(calibration)) {}

  [[nodiscard]] double variation(const Vector& image) const override;
  /// The page gets the middle row.
  [[nodiscard]] Misfit misfit(const Vector& image) const override;
  [[nodiscard]] std::vector<Index> lengths() const override {
    return {grid_.slices, grid_.plane.size, grid_.plane.size};
  }
  [[nodiscard]] Vector in_file_order(const Vector& image) const override {
    return grid_.unpack(image);
  }
  Shown add_pictures(FileSet& files, const Recording& recording,
                     const Vector& image) const override;

 private:
  const WeightedStack& stack_;
  VolumeGrid grid_;
  Calibration calibration_;
};

}  // namespace suptomo
