#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

class SparseDataset final : public Dataset {
 public:
  SparseDataset(std::string name, std::vector<Index> shape, std::function<void(Table&)> fill)
      : Dataset(std::move(name), "sparse", std::move(shape)), fill_(std::move(fill)) {}

  void check_present(const Slab& /*slab*/) override {
    // Zeros take no room in the file, so a small one could ask for any amount of memory.
    constexpr Index most_values = Index{1} << 25;
    require(shape()[0] * shape()[1] <= most_values,
            "the array ({}) is past the limit of {} values for a sparse one: save it full",
            description(), most_values);
  }

  void read_slab(const Slab& slab, double* values) override {
    Table full = Table::Zero(shape()[0], shape()[1]);
    fill_(full);
    table_dataset(std::move(full))->read_slab(slab, values);
  }

 private:
  std::function<void(Table&)> fill_;
};

}  // namespace

DatasetPointer sparse_dataset(std::string name, std::vector<Index> shape,
                              std::function<void(Table&)> fill) {
  return std::make_shared<SparseDataset>(std::move(name), std::move(shape), std::move(fill));
}

}  // namespace suptomo
