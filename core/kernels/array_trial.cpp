#include "core/kernels/arrays.hpp"
#include "core/kernels/trial.hpp"

namespace suptomo {
namespace {

void try_array_kernels(KernelTrial& trial) {
  const ArrayKernels kernels = array_kernels(trial.set());
  const Index count = trial.length(75);
  const Vector first = trial.values(count);
  const Vector second = trial.values(count);
  const Vector third = trial.values(count);
  const Eigen::VectorXd a = first.cast<double>();
  const Eigen::VectorXd b = second.cast<double>();
  const Eigen::VectorXd c = third.cast<double>();
  constexpr float factor = 0.375;

  trial.compare("arrays: dot", kernels.dot(first.data(), second.data(), count), a.dot(b), a.norm());
  trial.compare("arrays: distance", kernels.squared_distance(first.data(), second.data(), count),
                (a - b).squaredNorm(), a.norm());
  Vector result(count);
  kernels.scale(first.data(), factor, result.data(), count);
  trial.compare("arrays: scale", result, factor * a);
  kernels.add_scaled(first.data(), factor, second.data(), result.data(), count);
  trial.compare("arrays: add", result, a + factor * b);
  kernels.blend(first.data(), second.data(), third.data(), factor, result.data(), count);
  trial.compare("arrays: blend", result, factor * (a + c) + (1 - 2 * factor) * b);
  result = first;
  kernels.clamp(result.data(), -factor, factor, count);
  trial.compare("arrays: clamp", result, a.cwiseMax(-factor).cwiseMin(factor));
}

const KernelFamily array_family(try_array_kernels);

}  // namespace
}  // namespace suptomo
