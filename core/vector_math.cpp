#include "core/vector_math.hpp"

#include "core/kernels/arrays.hpp"

namespace suptomo {

double dot(const Vector& left, const Vector& right) {
  const ArrayKernels kernels = array_kernels();
  return sum_chunks(left.size(), [&](Range chunk) {
    return kernels.dot(&left[chunk.begin], &right[chunk.begin], chunk.size());
  });
}

double norm(const Vector& values) { return std::sqrt(dot(values, values)); }

double distance(const Vector& left, const Vector& right) {
  const ArrayKernels kernels = array_kernels();
  return std::sqrt(sum_chunks(left.size(), [&](Range chunk) {
    return kernels.squared_distance(&left[chunk.begin], &right[chunk.begin], chunk.size());
  }));
}

void add_scaled(const Vector& base, float factor, const Vector& from, Vector& to) {
  const ArrayKernels kernels = array_kernels();
  to.resize(base.size());
  for_chunks(base.size(), [&](Range chunk) {
    kernels.add_scaled(&base[chunk.begin], factor, &from[chunk.begin], &to[chunk.begin],
                       chunk.size());
  });
}

void add_momentum(Vector& x, Vector& previous, float inertia) {
  for_chunks(x.size(), [&](Range chunk) {
    const Eigen::Array<float, Eigen::Dynamic, 1, 0, chunk_size> change =
        chunk.of(x) - chunk.of(previous);
    chunk.of(previous) = chunk.of(x);
    chunk.of(x) += inertia * change;
  });
}

void clamp_values(Vector& values, float lower, float upper) {
  const ArrayKernels kernels = array_kernels();
  for_chunks(values.size(),
             [&](Range chunk) { kernels.clamp(&values[chunk.begin], lower, upper, chunk.size()); });
}

void copy(const Vector& from, Vector& to) {
  to.resize(from.size());
  for_chunks(from.size(), [&](Range chunk) { chunk.of(to) = chunk.of(from); });
}

}  // namespace suptomo
