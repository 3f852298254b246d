#include "io/dataset.hpp"

#include <numeric>
#include <suptomo/geometry.hpp>

#include "core/require.hpp"

namespace suptomo {
namespace {

class UnreadableDataset final : public Dataset {
 public:
  UnreadableDataset(std::string name, std::string type, std::vector<Index> shape,
                    std::string problem)
      : Dataset(std::move(name), std::move(type), std::move(shape)), problem_(std::move(problem)) {}

  [[nodiscard]] std::string problem() const override { return problem_; }
  [[nodiscard]] std::string identity() const override {
    return shape().empty() ? problem_ : name();
  }
  void read_slab(const Slab& /*slab*/, double* /*values*/) override { check_shape(); }

 private:
  std::string problem_;
};

class TableDataset final : public Dataset {
 public:
  explicit TableDataset(Table table)
      : Dataset({}, "numbers", {table.rows(), table.cols()}), table_(std::move(table)) {}

  void read_slab(const Slab& slab, double* values) override {
    Table::Map(values, slab.count[0], slab.count[1]) =
        table_.block(slab.first[0], slab.first[1], slab.count[0], slab.count[1]);
  }

 private:
  Table table_;
};

}  // namespace

Index Slab::size() const {
  return std::accumulate(count.begin(), count.end(), Index{1}, std::multiplies{});
}

std::string_view Dataset::leaf() const {
  const std::size_t slash = name_.rfind('/');
  return std::string_view(name_).substr((slash != std::string::npos ? slash : name_.rfind('.')) +
                                        1);
}

int Dataset::long_axes() const {
  return static_cast<int>(std::ranges::count_if(shape_, [](Index length) { return length > 1; }));
}

Index Dataset::list_length() const {
  return long_axes() == 1 && !is_stack() && std::ranges::min(shape_) > 0 ? std::ranges::max(shape_)
                                                                         : 0;
}

std::string Dataset::description() const {
  const std::string why = problem();
  const std::string lengths = !shape_.empty() ? fmt::format("{} ", fmt::join(shape_, " x "))
                              : why.empty()   ? "one "
                                              : "";
  return fmt::format("{}{}{}{}{}", name_, name_.empty() ? "" : ": ", lengths, type_,
                     why.empty() ? "" : fmt::format(" (it {})", why.substr(0, why.rfind(": "))));
}

void Dataset::check_shape() const {
  require(problem().empty(), "{} {}", name_.empty() ? "its array" : name_, problem());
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

Slab Dataset::plane(int axis, Index index) const {
  check_shape();
  Slab slab{std::vector<Index>(shape_.size(), 0), shape_};
  if (is_stack()) {
    require_within("slice", static_cast<double>(index), 0, static_cast<double>(shape_[axis] - 1));
    slab.first[axis] = index;
    slab.count[axis] = 1;
  }
  require(slab.size() <= max_values,
          "the array ({}) is past the limit of {} values a slice: bin or crop it", description(),
          max_values);
  return slab;
}

Table Dataset::read(int axis, Index index) {
  const Slab slab = plane(axis, index);
  check_present(slab);
  Table table(slab.size() / shape_.back(), shape_.back());
  read_slab(slab, table.data());
  return table;
}

DatasetPointer unreadable_dataset(std::string name, std::string type, std::vector<Index> shape,
                                  std::string problem) {
  return std::make_shared<UnreadableDataset>(std::move(name), std::move(type), std::move(shape),
                                             std::move(problem));
}

DatasetPointer table_dataset(Table table) {
  return std::make_shared<TableDataset>(std::move(table));
}

}  // namespace suptomo
