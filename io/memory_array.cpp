#include "io/memory_array.hpp"

#include <numeric>

namespace suptomo {
namespace {

template <class Stored>
Stored stored_at(const char* place) {
  Stored value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

/// Calls use(place) for each value, with the last axis running fastest.
template <class Use>
void for_each_place(const MemoryArray& array, const Use& use) {
  std::array<Index, 3> shape = {1, 1, 1};
  std::array<Index, 3> strides = {};
  std::ranges::copy_backward(array.shape, shape.end());
  std::ranges::copy_backward(array.strides, strides.end());
  for (Index plane = 0; plane < shape[0]; ++plane) {
    for (Index row = 0; row < shape[1]; ++row) {
      const char* const line = array.start + plane * strides[0] + row * strides[1];
      for (Index column = 0; column < shape[2]; ++column) {
        use(line + column * strides[2]);
      }
    }
  }
}

bool is_contiguous(const MemoryArray& array) {
  Index stride = array.element.bytes;
  for (Index axis = std::ssize(array.shape) - 1; axis >= 0; --axis) {
    if (array.strides[axis] != stride) {
      return false;
    }
    stride *= array.shape[axis];
  }
  return true;
}

class MemoryDataset final : public Dataset {
 public:
  explicit MemoryDataset(MemoryArray array)
      : Dataset({}, array.element.name(), array.shape), array_(std::move(array)) {}

  void read_slab(const Slab& slab, double* values) override {
    MemoryArray part = array_;
    part.shape = slab.count;
    part.start +=
        std::inner_product(slab.first.begin(), slab.first.end(), part.strides.begin(), Index{0});
    const Index length = part.shape.back();
    if (part.strides.back() != part.element.bytes) {
      return part.copy_to(values);
    }
    part.shape.back() = 1;
    for_each_place(part, [&](const char* line) {
      part.element.decode(line, length, values);
      values += length;
    });
  }

 private:
  MemoryArray array_;
};

}  // namespace

template <class Number>
void MemoryArray::copy_to(Number* values) const {
  const auto put = [&values](double value) {
    const bool fits =
        !std::is_integral_v<Number> || std::abs(value) <= std::numeric_limits<int>::max();
    *values++ = static_cast<Number>(fits ? value : -1);
  };
  const bool is_plain_float = element.kind == Element::Kind::floating && !element.swapped;
  if (std::is_same_v<Number, float> && is_plain_float && element.bytes == sizeof(float) &&
      is_contiguous(*this)) {
    std::copy_n(start, Slab{{}, shape}.size() * sizeof(float), reinterpret_cast<char*>(values));
  } else if (is_plain_float && element.bytes == sizeof(float)) {
    for_each_place(*this, [&](const char* place) { put(stored_at<float>(place)); });
  } else if (is_plain_float && element.bytes == sizeof(double)) {
    for_each_place(*this, [&](const char* place) { put(stored_at<double>(place)); });
  } else {
    for_each_place(*this, [&](const char* place) { put(element.decode(place)); });
  }
}

template void MemoryArray::copy_to(float*) const;
template void MemoryArray::copy_to(double*) const;
template void MemoryArray::copy_to(int*) const;

DatasetPointer memory_dataset(MemoryArray array) {
  return std::make_shared<MemoryDataset>(std::move(array));
}

}  // namespace suptomo
