#include "core/kernels/trial.hpp"
#include "projector/kernels/sparse_rows.hpp"

namespace suptomo {
namespace {

void try_sparse_row(KernelTrial& trial, int group, const std::string& name) {
  const SparseRowKernels kernels = sparse_row_kernels(group, trial.set());
  const Index count = trial.length(37);
  const Vector weights = trial.values(count * group);
  Vector x = trial.values(count * (group + 2));
  std::vector<std::int32_t> columns;
  Eigen::VectorXd dense = Eigen::VectorXd::Zero(x.size());
  for (int at = 0; at < count; ++at) {
    columns.push_back(at * (group + 2) + static_cast<int>(trial.between(0, 3)));
    dense.segment(columns.back(), group) = weights.segment(Index{at} * group, group).cast<double>();
  }
  const SparseRow row{columns.data(), weights.data(), count};
  const Eigen::VectorXd before = x.cast<double>();
  trial.compare("sparse rows: dot, " + name, kernels.dot(row, x.data()), dense.dot(before),
                dense.norm());
  kernels.add(row, 2, x.data());
  trial.compare("sparse rows: add, " + name, x, before + 2 * dense);
}

void try_sparse_kernels(KernelTrial& trial) {
  try_sparse_row(trial, 1, "single");
  try_sparse_row(trial, wide_group, "grouped");
}

const KernelFamily sparse_family(try_sparse_kernels);

}  // namespace
}  // namespace suptomo
