#include "runs/record/volume_form.hpp"

#include <suptomo/volume_criteria.hpp>

#include "io/drawing/picture.hpp"
#include "runs/page/run_page.hpp"
#include "tomography/stack_residual.hpp"

namespace suptomo {

std::pair<std::string, Window> three_cuts(Shape slice, const SliceSource& read, int slices,
                                          std::optional<Window> window) {
  const Array across{slice, read(slices / 2)};
  Array front{{slices, slice.columns}, Vector(Index{slices} * slice.columns)};
  Array side{{slices, slice.rows}, Vector(Index{slices} * slice.rows)};
  for (int index = 0; index < slices; ++index) {
    const Vector values = read(index);
    const auto by_column = values.reshaped(slice.columns, slice.rows);
    front.values.segment(Index{index} * slice.columns, slice.columns) =
        by_column.col(slice.rows / 2);
    side.values.segment(Index{index} * slice.rows, slice.rows) =
        by_column.row(slice.columns / 2).reverse().transpose();
  }
  Vector all(across.values.size() + front.values.size() + side.values.size());
  all << across.values, front.values, side.values;
  const Window used = window ? *window : automatic_window(all);
  return {png_bytes(side_by_side(
              {to_picture(across, used), to_picture(front, used), to_picture(side, used)})),
          used};
}

double VolumeForm::variation(const Vector& image) const {
  return VolumeVariation({grid_.plane.size, grid_.plane.size, grid_.slices}).value(image);
}

ImageForm::Misfit VolumeForm::misfit(const Vector& image) const {
  const VolumeProjector projector(stack_.geometry, grid_);
  StackResidual residual(projector, stack_.values);
  const double norm = residual.value(image);
  return {norm, shown_residual({stack_.geometry.plane.shape(), residual.middle_row()})};
}

ImageForm::Shown VolumeForm::add_pictures(FileSet& files, const Recording& recording,
                                          const Vector& image) const {
  const Vector volume = grid_.unpack(image);
  const auto read = [&](int slice) -> Vector {
    return volume.segment(slice * grid_.plane.pixels(), grid_.plane.pixels());
  };
  const auto [picture, window] = three_cuts(grid_.plane, read, grid_.slices, recording.window);
  files.add(recording.folder / "image.png", picture);
  if (recording.tiff) {
    add_volume_tiff(files, recording.folder / "image.tif", grid_.plane, grid_.slices, read,
                    calibration_);
  }
  std::vector<int> slices(grid_.slices);
  std::iota(slices.begin(), slices.end(), 0);
  return {shown_volume(slices, grid_.plane, read), window};
}

}  // namespace suptomo
