#include "python/binding/arrays.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "core/require.hpp"

namespace suptomo {

MemoryArray view_of(nb::handle array) {
  const nb::object type = array.attr("dtype");
  const auto kind = nb::cast<std::string>(type.attr("kind"));
  const Element element{kind == "f"   ? Element::Kind::floating
                        : kind == "i" ? Element::Kind::signed_integer
                                      : Element::Kind::unsigned_integer,
                        nb::cast<int>(type.attr("itemsize")),
                        !nb::cast<bool>(type.attr("isnative"))};
  const auto address = nb::cast<std::uintptr_t>(array.attr("__array_interface__")["data"][0]);
  MemoryArray view{std::bit_cast<const char*>(address), element,
                   nb::cast<Lengths>(array.attr("shape")),
                   nb::cast<Lengths>(array.attr("strides"))};
  require(std::string_view("fiub").find(kind) != std::string_view::npos && element.supported(),
          "an array holds {}: give real numbers", nb::str(type).c_str());
  require(view.shape.size() <= 3, "an array has {} axes: give at most 3", view.shape.size());
  return view;
}

Vector copy_of(nb::handle array) {
  if (array.is_none()) {
    return {};
  }
  const MemoryArray view = view_of(array);
  Vector values(Slab{{}, view.shape}.size());
  view.copy_to(values.data());
  return values;
}

Vector copy_of(nb::handle array, const Lengths& lengths, std::string_view what) {
  const Lengths found = view_of(array).shape;
  require(found == lengths, "{} has the shape ({}), but ({}) is needed: reshape it", what,
          fmt::join(found, ", "), fmt::join(lengths, ", "));
  return copy_of(array);
}

nb::object to_numpy(Vector values, const Lengths& lengths) {
  require_size("the result", values, Slab{{}, lengths}.size());
  auto kept = std::make_unique<Vector>(std::move(values));
  const nb::capsule owner(kept.get(),
                          [](void* vector) noexcept { delete static_cast<Vector*>(vector); });
  const std::vector<std::size_t> shape(lengths.begin(), lengths.end());
  return nb::ndarray<nb::numpy, float>(kept.release()->data(), shape.size(), shape.data(), owner)
      .cast();
}

}  // namespace suptomo
