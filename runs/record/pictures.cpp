#include "runs/record/pictures.hpp"

#include "io/drawing/picture.hpp"
#include "runs/page/run_page.hpp"

namespace suptomo {

Pictures slice_pictures(const Array& image, std::optional<Window> window) {
  const Window used = window ? *window : automatic_window(image.values);
  return {png_bytes(to_picture(image, used), Packing::quick), used, shown_image(image)};
}

Pictures volume_pictures(const SlicedImage& volume, std::optional<Window> window) {
  const auto [rows, columns] = volume.shape;
  const int slices = volume.count();
  const Array across{volume.shape, volume.read(slices / 2)};
  Array front{{slices, columns}, Vector(Index{slices} * columns)};
  Array side{{slices, rows}, Vector(Index{slices} * rows)};
  for (int index = 0; index < slices; ++index) {
    const Vector values = volume.read(index);
    const auto by_column = values.reshaped(columns, rows);
    front.values.segment(Index{index} * columns, columns) = by_column.col(rows / 2);
    side.values.segment(Index{index} * rows, rows) =
        by_column.row(columns / 2).reverse().transpose();
  }
  Vector all(across.values.size() + front.values.size() + side.values.size());
  all << across.values, front.values, side.values;
  const Window used = window ? *window : automatic_window(all);
  return {png_bytes(side_by_side({to_picture(across, used), to_picture(front, used),
                                  to_picture(side, used)}),
                    Packing::quick),
          used, shown_volume(volume)};
}

}  // namespace suptomo
