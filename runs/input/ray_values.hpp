#pragma once

#include "io/dataset.hpp"

namespace suptomo {

/// A value for each ray, as a user gives it: the name of a file, one number for all, or an array.
struct RayValues {
  std::string text{};
  DatasetPointer array{};

  [[nodiscard]] bool is_given() const { return !text.empty() || array != nullptr; }
  /// Gives the number, if one was given for all rays.
  [[nodiscard]] std::optional<double> number() const;
  [[nodiscard]] DatasetPointer dataset() const;
  /// Gives a value for each of so many rays, in the order of files, or nothing if none is given.
  [[nodiscard]] Vector values(Index rays) const;
};

}  // namespace suptomo
