#include "runs/record/scan_form.hpp"

#include <suptomo/volume_criteria.hpp>

#include "runs/record/slice_form.hpp"
#include "tomography/stack_residual.hpp"

namespace suptomo {

ScanForm::ScanForm(const ExaminedScan& scan, const ScanPart& part, Range saved_slices,
                   std::string unit)
    : scan_(scan),
      part_(part),
      saved_slices_(saved_slices),
      unit_(std::move(unit)),
      shape_(scan.method.is_direct() ? scan.patch.shape : Shape(part.grid.plane)) {}

double ScanForm::variation(const Vector& image) const {
  return scan_.source.joined
             ? VolumeVariation({shape_.rows, shape_.columns, part_.grid.slices}).value(image)
             : TotalVariation(shape_).value(image);
}

ImageForm::Misfit ScanForm::misfit(const Vector& image) const {
  if (scan_.method.is_direct()) {
    if (!is_whole_grid(scan_) || (scan_.source.joined && part_.grid != scan_.grid)) {
      return {};
    }
    SampledResidual residual = direct_residual(scan_, part_.stack.values);
    residual.subtract(part_.grid, image);
    return misfit_of(residual);
  }
  // Res is that of the counts once they are corrected for what the activity does not explain.
  const Vector corrected =
      part_.emission.is_given() ? part_.emission.corrected(part_.stack.values) : Vector();
  const Vector& data = part_.emission.is_given() ? corrected : part_.stack.values;
  if (!scan_.source.joined) {
    return EquationsForm(*slice_system(part_.stack.geometry, scan_.projector), shape_, data)
        .misfit(image);
  }
  const StackProjector projector(part_.stack.geometry, part_.grid);
  StackResidual residual(projector, data);
  const double norm = residual.value(image);
  return {norm, shown_residual({part_.stack.geometry.plane.shape(), residual.middle_row()})};
}

std::vector<Index> ScanForm::lengths() const {
  return SlicedImage{
      shape_, scan_.source.joined ? std::optional(part_.grid.slices) : std::nullopt, {}}
      .lengths();
}

SlicedImage ScanForm::saved(const Vector& image) const {
  const bool is_volume = scan_.source.joined;
  const SlicedImage computed = is_volume ? sliced_packed_volume(image, shape_, part_.grid.slices)
                                         : sliced_image(image, shape_);
  const bool is_cut = !scan_.method.is_direct() && scan_.patch != patch_of(part_.grid.plane);
  const auto read = [this, is_cut, read_computed = computed.read](int slice) {
    check_interruption();
    Vector values =
        read_computed(static_cast<int>(saved_slices_.begin - part_.slices.begin) + slice);
    if (is_cut) {
      values = cut_out(values, part_.grid.plane, scan_.patch);
    }
    return values;
  };
  return {scan_.patch.shape,
          is_volume ? std::optional(static_cast<int>(saved_slices_.size())) : std::nullopt, read,
          calibration_of(scan_, saved_slices_.begin, unit_)};
}

Pictures ScanForm::pictures(const Vector& image, std::optional<Window> window) const {
  const SlicedImage shown = saved(image);
  return shown.slices ? volume_pictures(shown, window)
                      : slice_pictures({shown.shape, shown.read(0)}, window);
}

Calibration calibration_of(const ExaminedScan& scan, Index first_slice, std::string unit) {
  const StackGeometry& stack = scan.source.geometry;
  const double pixel = scan.grid.plane.pixel;
  const double row_at_axis =
      stack.row_pitch() * stack.plane.spacing_at_axis() / stack.plane.spacing;
  const double spacing = stack.cone ? pixel : row_at_axis;
  return {pixel,
          spacing,
          std::move(unit),
          {scan.patch.x(0), scan.patch.y(0),
           scan.grid.z(static_cast<double>(first_slice)) * spacing / pixel}};
}

bool is_whole_grid(const ExaminedScan& scan) {
  return scan.patch == patch_of(scan.grid.plane) &&
         (!scan.source.joined || scan.wanted_slices().size() == scan.grid.slices);
}

ImageForm::Misfit misfit_of(const SampledResidual& residual) {
  return {residual.norm(), shown_residual({residual.shape(), residual.middle_row()}),
          residual.views()};
}

}  // namespace suptomo
