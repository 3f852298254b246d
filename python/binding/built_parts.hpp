#pragma once

// The library's criteria, algorithms and proximity function, as objects for Python.

#include "python/binding/operators.hpp"

namespace suptomo {

struct BuiltCriterion {
  std::shared_ptr<const Criterion> criterion;
  Lengths lengths;
};

/// An algorithm or a proximity function has a state, so each run makes its own from these.
struct BuiltSystem {
  Operator system;
  /// The operator on images in Python's order. Its data are those of `system`, which may be packed.
  std::shared_ptr<const LinearOperator> on_images;
  Vector data;
  MethodOptions options;
  /// The algorithm that Python applies by itself, and the lock that it is used under.
  std::shared_ptr<LinearAlgorithm> applied{};
  std::shared_ptr<std::mutex> applying = std::make_shared<std::mutex>();

  [[nodiscard]] std::unique_ptr<LinearAlgorithm> algorithm() const {
    return make_algorithm(*on_images, data, options);
  }
  [[nodiscard]] std::unique_ptr<Proximity> proximity() const {
    return std::make_unique<Residual>(*on_images, data);
  }
};

/// Gives the settings of "superiorize", "algorithm" or "criterion". Each is a part of the table of
/// the methods' parameters.
Settings part_settings(std::string_view function, GivenParameters& given);
/// Gives the options with those settings applied.
MethodOptions part_options(const Call& call, std::string_view function, MethodOptions options);

void bind_built_parts(nb::module_& module);

}  // namespace suptomo
