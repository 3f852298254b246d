#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/table.hpp"

namespace suptomo {

/// Part of an array: `count` indices from `first`, along each of its axes.
struct Slab {
  std::vector<Index> first;
  std::vector<Index> count;
};

/// An array in a file, of which one plane at a time is read.
class Dataset {
 public:
  Dataset(std::string name, std::string type, std::vector<Index> shape)
      : name_(std::move(name)), type_(std::move(type)), shape_(std::move(shape)) {}
  virtual ~Dataset() = default;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<Index>& shape() const { return shape_; }
  [[nodiscard]] bool is_stack() const { return shape_.size() == 3; }
  /// Gives a line such as "exchange/data: 181 x 2 x 640 float32".
  [[nodiscard]] std::string description() const;
  /// Throws unless it has one to three axes, and planes within the limits.
  void check_shape() const;

  /// Reads the plane of a stack at `index` along axis 0 or 1. Any other array is read whole, and a
  /// list becomes one row.
  Table read(int axis = 0, Index index = 0);

 private:
  /// Reads the values with the last axis running fastest.
  virtual void read_slab(const Slab& slab, double* values) = 0;

  std::string name_;
  std::string type_;
  std::vector<Index> shape_;
};

using DatasetPointer = std::shared_ptr<Dataset>;

}  // namespace suptomo
