// Arrays that are stored as they are in memory, as in NumPy, MRC and ImageJ's large stacks.

#include <fstream>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

class RawDataset final : public Dataset {
 public:
  RawDataset(const Path& file, const RawLayout& layout, std::string name)
      : Dataset(std::move(name), layout.element.name(), layout.shape),
        file_(file),
        layout_(layout) {}

  /// In Fortran's order, it is a line along the first axis that can be read at once.
  [[nodiscard]] std::vector<Index> piece() const override {
    return layout_.fortran_order && is_stack() ? std::vector<Index>{shape()[0], 1, 1}
                                               : std::vector<Index>{};
  }

  void read_slab(const Slab& slab, double* values) override {
    // As three axes in the file's order, slowest first.
    const auto stored = [&](std::vector<Index> axes, Index filler) {
      if (layout_.fortran_order) {
        std::reverse(axes.begin(), axes.end());
      }
      axes.insert(axes.begin(), 3 - axes.size(), filler);
      return axes;
    };
    const std::vector<Index> size = stored(shape(), 1);
    const std::vector<Index> first = stored(slab.first, 0);
    const std::vector<Index> count = stored(slab.count, 1);
    std::ifstream stream;
    stream.rdbuf()->pubsetbuf(nullptr, 0);  // A buffer would be filled anew after each seek.
    stream.open(file_, std::ios::binary);
    const Index bytes = layout_.element.bytes;
    // Whole lines follow one another in the file, and some of them are read at once.
    constexpr Index values_per_read = Index{1} << 16;
    const Index together =
        count[2] == size[2] ? std::clamp<Index>(values_per_read / count[2], 1, count[1]) : 1;
    std::string lines(together * count[2] * bytes, '\0');
    double* next = values;
    for (Index outer = first[0]; outer < first[0] + count[0]; ++outer) {
      for (Index done = 0; done < count[1]; done += together) {
        const Index length = std::min(together, count[1] - done) * count[2];
        stream.seekg(layout_.start +
                     ((outer * size[1] + first[1] + done) * size[2] + first[2]) * bytes);
        require(stream.read(lines.data(), length * bytes).good(),
                "cannot be read to its end: copy it again");
        layout_.element.decode(lines.data(), length, next);
        next += length;
      }
    }
    if (layout_.fortran_order) {
      from_column_major(slab.count, values);
    }
  }

 private:
  Path file_;
  RawLayout layout_;
};

}  // namespace

double RawLayout::bytes() const {
  double total = element.bytes;
  for (const Index length : shape) {
    total *= static_cast<double>(length);
  }
  return total;
}

DatasetPointer raw_dataset(const Path& file, const RawLayout& layout, std::string name) {
  check_promise(layout.bytes(),
                static_cast<double>(file_size(file)) - static_cast<double>(layout.start));
  return std::make_shared<RawDataset>(file, layout, std::move(name));
}

}  // namespace suptomo
