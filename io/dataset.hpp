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

  /// Gives the number of values.
  [[nodiscard]] Index size() const;
};

/// An array in a file, of which one part at a time is read.
class Dataset {
 public:
  Dataset(std::string name, std::string type, std::vector<Index> shape)
      : name_(std::move(name)), type_(std::move(type)), shape_(std::move(shape)) {}
  virtual ~Dataset() = default;

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Gives the part of the name after the last slash, or after the last dot if there is no slash.
  [[nodiscard]] std::string_view leaf() const;
  [[nodiscard]] const std::string& type() const { return type_; }
  [[nodiscard]] const std::vector<Index>& shape() const { return shape_; }
  [[nodiscard]] bool is_stack() const { return shape_.size() == 3; }
  /// Counts the axes that are longer than 1.
  [[nodiscard]] int long_axes() const;
  /// Gives the length of a list, or 0 for anything else.
  [[nodiscard]] Index list_length() const;
  /// Gives a line such as "exchange/data: 181 x 2 x 640 float32", with the problem if there is one.
  [[nodiscard]] std::string description() const;

  /// Says why the array cannot be read at all, and what to do. It is empty if it can be.
  [[nodiscard]] virtual std::string problem() const { return {}; }
  /// Gives a text that all names of one array share.
  [[nodiscard]] virtual std::string identity() const { return name_; }
  /// Gives the unit that the file states, or nothing.
  [[nodiscard]] virtual std::string units() const { return {}; }
  /// Gives the lengths of the pieces that can only be decoded whole. It is empty if any part can be
  /// read by itself.
  [[nodiscard]] virtual std::vector<Index> piece() const { return {}; }
  /// Throws if some of the slab's values are not in the file. This needs no memory for them.
  virtual void check_present(const Slab& /*slab*/) {}
  /// Reads the values with the last axis running fastest.
  virtual void read_slab(const Slab& slab, double* values) = 0;

  /// Throws unless it can be read, and has one to three axes within the limits.
  void check_shape() const;
  /// Gives the plane of a stack at `index` along axis 0 or 1, or all of any other array. Throws if
  /// that is past the limits.
  [[nodiscard]] Slab plane(int axis, Index index) const;
  /// Reads that plane. A list becomes one row.
  Table read(int axis = 0, Index index = 0);

 private:
  std::string name_;
  std::string type_;
  std::vector<Index> shape_;
};

using DatasetPointer = std::shared_ptr<Dataset>;

/// Stands for an array that a file has, or should have, but that cannot be read. Its shape is empty
/// if that is not known.
DatasetPointer unreadable_dataset(std::string name, std::string type, std::vector<Index> shape,
                                  std::string problem);

/// Holds numbers that have been read already.
DatasetPointer table_dataset(Table table);

}  // namespace suptomo
