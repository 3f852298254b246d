#include "io/dataset.hpp"

#include <suptomo/geometry.hpp>

#include "core/require.hpp"

namespace suptomo {

std::string Dataset::description() const {
  return fmt::format("{}{}{} {}", name_, name_.empty() ? "" : ": ",
                     shape_.empty() ? "one" : fmt::to_string(fmt::join(shape_, " x ")), type_);
}

void Dataset::check_shape() const {
  require(!shape_.empty() && shape_.size() <= 3,
          "the array ({}) has {} axes: give one with 2, or a stack with 3", description(),
          shape_.size());
  for (const Index length : shape_) {
    require(length > 0, "the array ({}) is empty: give one with values", description());
    require(length <= max_values,
            "the array ({}) is past the limit of {} values a slice: bin or crop it", description(),
            max_values);
  }
}

Table Dataset::read(int axis, Index index) {
  check_shape();
  Slab slab{std::vector<Index>(shape_.size(), 0), shape_};
  Index rows = shape_.size() == 2 ? shape_[0] : 1;
  if (is_stack()) {
    require_within("slice", static_cast<double>(index), 0, static_cast<double>(shape_[axis] - 1));
    slab.first[axis] = index;
    slab.count[axis] = 1;
    rows = shape_[1 - axis];
  }
  require(rows * shape_.back() <= max_values,
          "the array ({}) is past the limit of {} values a slice: bin or crop it", description(),
          max_values);
  Table table(rows, shape_.back());
  read_slab(slab, table.data());
  return table;
}

}  // namespace suptomo
