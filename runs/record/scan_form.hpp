#pragma once

#include "runs/record/image_form.hpp"
#include "tomography/pipeline.hpp"

namespace suptomo {

/// The form of the image of a scan's part: a slice, or a packed volume.
class ScanForm final : public ImageForm {
 public:
  /// Of the part's slices, those in `saved_slices` are saved. `unit` is that of the lengths. The
  /// scan and the part must outlive this.
  ScanForm(const ExaminedScan& scan, const ScanPart& part, Range saved_slices,
           std::string unit = {});

  [[nodiscard]] double variation(const Vector& image) const override;
  /// The page gets the detector's middle row.
  [[nodiscard]] Misfit misfit(const Vector& image) const override;
  [[nodiscard]] std::vector<Index> lengths() const override;
  [[nodiscard]] SlicedImage saved(const Vector& image) const override;
  [[nodiscard]] Pictures pictures(const Vector& image, std::optional<Window> window) const override;

 private:
  const ExaminedScan& scan_;
  const ScanPart& part_;
  Range saved_slices_;
  std::string unit_;
  /// The shape of a computed slice.
  Shape shape_;
};

/// Says where the voxels of a scan's image lie, if that begins at this slice of its grid.
Calibration calibration_of(const ExaminedScan& scan, Index first_slice, std::string unit);

/// Says whether all of the grid is wanted, or of separate slices all of each.
bool is_whole_grid(const ExaminedScan& scan);

ImageForm::Misfit misfit_of(const SampledResidual& residual);

}  // namespace suptomo
