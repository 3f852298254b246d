#pragma once

#include "io/formats/formats.hpp"

namespace suptomo {

/// An array that lies in another program's memory, with numbers of any type and in any order.
struct MemoryArray {
  const char* start = nullptr;
  Element element{};
  /// It has at most three axes.
  std::vector<Index> shape{};
  /// The bytes from one value to the next along each axis.
  std::vector<Index> strides{};

  /// Copies all values, with the last axis running fastest. `Number` is float, double or int. A
  /// value that an int cannot hold becomes −1.
  template <class Number>
  void copy_to(Number* values) const;
};

/// Reads such an array part by part. Its memory must outlive the result.
DatasetPointer memory_dataset(MemoryArray array);

}  // namespace suptomo
