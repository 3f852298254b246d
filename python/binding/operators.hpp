#pragma once

#include "projector/stacks/stack_projector.hpp"
#include "python/binding/call.hpp"
#include "runs/input/geometry_request.hpp"

namespace suptomo {

/// An operator, with the shapes that its arrays have in Python.
struct Operator {
  std::shared_ptr<const LinearOperator> system;
  Lengths image_lengths;
  Lengths data_lengths;
  /// The settings of a projector, under the names of geometry.toml.
  std::string geometry{};
  /// The same operator, if it is a volume's projector.
  const StackProjector* packed = nullptr;

  /// A volume's projector keeps its arrays packed. These two take arrays in Python's order, and
  /// leave any other operator's as they are.
  [[nodiscard]] Vector pack_image(Vector image) const;
  [[nodiscard]] Vector pack_data(Vector data) const;
  /// These two are the way back.
  [[nodiscard]] Vector unpack_image(Vector image) const;
  [[nodiscard]] Vector unpack_data(Vector data) const;
};

/// Gives the angles and the vectors that the call has as arrays to the request.
void take_angles(const Call& call, GeometryRequest& request);

/// The settings of a projector. The request must outlive them.
Settings projector_settings(GeometryRequest& request);

void bind_operators(nb::module_& module);

}  // namespace suptomo
