#pragma once

#include <memory>

#include "core/table.hpp"
#include "io/files.hpp"
#include "io/geometry_settings.hpp"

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

/// An opened file: the arrays in it, and what its layout says about them.
struct DataFile {
  Path path{};
  std::string format{};
  std::vector<DatasetPointer> datasets{};
  /// The array to use. It is null if the file holds several and none was chosen.
  DatasetPointer data{};
  /// What the file's layout says about `data`.
  DatasetPointer flat{};
  DatasetPointer dark{};
  std::optional<int> slice_axis{};
  GeometrySettings geometry{};
  /// What was passed over in reading it.
  std::vector<std::string> notes{};

  /// Gives the array of that name, or null.
  [[nodiscard]] DatasetPointer find(std::string_view name) const;
  /// Sets `data` to the one named, or to the only plausible one.
  void choose(const std::string& name);
  /// Throws if there is no `data`, and lists the choices.
  [[nodiscard]] Dataset& chosen() const;
};

/// What a text file is expected to hold. It decides whether "1,5" is one number or two.
enum class Expect { table, list };

DataFile open_data_file(const Path& file, const std::string& dataset = {},
                        Expect expect = Expect::table);

/// Reads a row or a column of finite numbers from any kind of file.
std::vector<double> read_list(const Path& file);

/// Converts to single precision. Throws at NaN, Inf or too large a value, and says where the first
/// one is.
Array to_array(const Table& table, std::string_view cure = "replace those values");

}  // namespace suptomo
