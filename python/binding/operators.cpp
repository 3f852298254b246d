#include "python/binding/operators.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "python/binding/product_operator.hpp"
#include "runs/input/geometry_json.hpp"
#include "runs/input/scan_setting_list.hpp"

namespace suptomo {
namespace {

Operator make_projector(nb::handle host) {
  Call call(host);
  GeometryRequest request;
  call.apply(projector_settings(request));
  take_angles(call, request);
  return call.run([&]() -> Operator {
    GeometrySettings settings = request.settings();
    const bool is_stack = settings.is_volume() || settings.rows;
    require_stack_effect(request.given, settings, is_stack);
    settings.views = settings.views ? settings.views : settings.known_views();
    require(settings.views && settings.rays,
            "the sinogram's shape is not known: give --rays, and --angles as an array or --views");
    if (!is_stack) {
      const Acquisition slice = request.planned(settings, false, call);
      const Grid grid = settings.grid(slice.plane);
      return {slice_system(slice, {slice.plane, grid}),
              {grid.size, grid.size},
              {slice.plane.views(), slice.plane.rays},
              to_text(slice_json(slice, grid))};
    }
    settings.rows = settings.rows ? settings.rows : settings.slices;
    const Acquisition stack = request.planned(settings, true, call);
    const VolumeGrid grid = settings.volume(stack, settings.grid(stack.plane));
    const auto projector = std::make_shared<StackProjector>(stack, grid);
    return {projector,
            {grid.slices, grid.plane.size, grid.plane.size},
            {stack.plane.views(), stack.rows, stack.plane.rays},
            to_text(stack_json(stack, grid)),
            projector.get()};
  });
}

Operator from_stored(StoredMatrix& matrix, int views) {
  const Index rows = matrix.rows();
  const Index columns = matrix.cols();
  return {std::make_shared<MatrixOperator>(matrix.markAsRValue(),
                                           static_cast<int>(std::min<Index>(views, rows))),
          {columns},
          {rows}};
}

Operator matrix_from_rows(Index columns, nb::handle starts, nb::handle indices, nb::handle values,
                          int views) {
  StoredMatrix matrix =
      compressed_matrix(columns, view_of(starts), view_of(indices), view_of(values));
  return from_stored(matrix, views);
}

Operator matrix_from_file(nb::handle host, nb::handle file, int views) {
  const std::string name = text_of(file);
  return Call(host).run([&] {
    StoredMatrix matrix = read_matrix(name);
    return from_stored(matrix, views);
  });
}

Operator operator_from_products(Index rows, Index columns, nb::object forward, nb::object back,
                                int views) {
  return {
      std::make_shared<ProductOperator>(rows, columns, views, std::move(forward), std::move(back)),
      {columns},
      {rows}};
}

nb::object forward(const Operator& self, nb::handle host, nb::handle image) {
  Vector values = copy_of(image, self.image_lengths, "the image");
  return to_numpy(Call(host).run([&] {
    return self.unpack_data(self.system->forward(self.pack_image(std::move(values))));
  }),
                  self.data_lengths);
}

nb::object back(const Operator& self, nb::handle host, nb::handle data) {
  Vector values = copy_of(data, self.data_lengths, "the sinogram");
  return to_numpy(Call(host).run([&] {
    return self.unpack_image(self.system->back(self.pack_data(std::move(values))));
  }),
                  self.image_lengths);
}

}  // namespace

Vector Operator::pack_image(Vector image) const {
  return packed != nullptr && image.size() > 0 ? packed->grid().pack(image) : std::move(image);
}

Vector Operator::pack_data(Vector data) const {
  return packed != nullptr && data.size() > 0 ? packed->geometry().pack(std::move(data))
                                              : std::move(data);
}

Vector Operator::unpack_image(Vector image) const {
  return packed != nullptr ? packed->grid().unpack(image) : std::move(image);
}

Vector Operator::unpack_data(Vector data) const {
  return packed != nullptr ? packed->geometry().unpack(std::move(data)) : std::move(data);
}

void take_angles(const Call& call, GeometryRequest& request) {
  if (const nb::object angles = call.array("angles"); !angles.is_none()) {
    const DatasetPointer list = memory_dataset(view_of(angles));
    require(list->shape().size() == 1, "angles has {} axes: give a list", list->shape().size());
    request.given.angles = naming("angles", [&] { return read_angle_array(*list).values; });
  }
  if (const nb::object vectors = call.array("vectors"); !vectors.is_none()) {
    const DatasetPointer lines = memory_dataset(view_of(vectors));
    require(lines->shape().size() == 2, "vectors has {} axes: give (views, 12) or (views, 6)",
            lines->shape().size());
    request.given.vectors = lines->read();
  }
}

Settings projector_settings(GeometryRequest& request) {
  Settings settings = {
      field_setting("views", request.given.views, "The number of views, unless the angles give it"),
      field_setting("rays", request.given.rays, "Rays in a view")};
  append(settings, settings_of(request));
  std::erase_if(settings,
                [](const Setting& each) { return each.name == "bin" || each.name == "unit"; });
  return settings;
}

void bind_operators(nb::module_& module) {
  nb::class_<Operator>(module, "Operator")
      .def_ro("image_shape", &Operator::image_lengths)
      .def_ro("data_shape", &Operator::data_lengths)
      .def_ro("geometry", &Operator::geometry)
      .def("forward", forward)
      .def("back", back);
  module.def("make_projector", make_projector);
  module.def("matrix_from_rows", matrix_from_rows);
  module.def("operator_from_products", operator_from_products);
  module.def("matrix_from_file", matrix_from_file);
}

}  // namespace suptomo
