// What the basic algorithms for A x ≈ b share. A pass is P = Q B_W … B_1, where B_w is the step for
// the w-th block of views, and Q clips the image to a box.
//
// The order of the views is that of G. T. Herman and L. B. Meyer, "Algebraic reconstruction
// techniques can be made computationally efficient", IEEE Transactions on Medical Imaging 12
// (1993).

#include <numbers>
#include <suptomo/algorithms.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {

std::vector<int> efficient_order(int count) {
  std::vector<int> order = {0};
  int rest = count;
  for (int factor = 2; rest > 1; ++factor) {
    for (; rest % factor == 0; rest /= factor) {
      const Index stride = factor <= 5 ? 1 : std::lround(factor / std::numbers::phi);
      const std::size_t known = order.size();
      for (Index digit = 1; digit < factor; ++digit) {
        for (std::size_t position = 0; position < known; ++position) {
          order.push_back(order[position] +
                          static_cast<int>(digit * stride % factor) * (rest / factor));
        }
      }
    }
  }
  return order;
}

void AlgorithmOptions::validate() const {
  require_between("relaxation", relaxation, 0, 2);
  require(lower < upper && lower < 1e15 && upper > -1e15,
          "lower is {} and upper is {}: give a lower bound below the upper one", lower, upper);
}

LinearAlgorithm::LinearAlgorithm(const LinearOperator& system, Vector data,
                                 const AlgorithmOptions& options, int default_blocks)
    : system_(system), data_(std::move(data)), options_(options) {
  options.validate();
  check_data(system, data_);
  const int count = options.blocks.value_or(std::min(default_blocks, system.views()));
  require_within("blocks", count, 1, system.views());
  const auto ordered = [&](int items) {
    std::vector<int> order = efficient_order(items);
    if (options.order == ViewOrder::sequential) {
      std::ranges::sort(order);
    }
    return order;
  };
  const std::vector<int> ranked =
      options.order == ViewOrder::efficient ? system.views_by_direction() : system.all_views();
  for (const int block : ordered(count)) {
    std::vector<int> views = ordered((system.views() - block + count - 1) / count);
    for (int& view : views) {
      view = ranked[block + view * count];
    }
    pass_order_.insert(pass_order_.end(), views.begin(), views.end());
    blocks_.push_back(std::move(views));
  }
}

Vector LinearAlgorithm::start() const {
  Vector x = has_given_start() ? start_ : Vector::Zero(system_.columns());
  clip(x);
  return x;
}

void LinearAlgorithm::set_start(Vector start) {
  check_start(system_, start);
  start_ = std::move(start);
}

void LinearAlgorithm::apply(Vector& x) {
  for (int block = 0; block < blocks(); ++block) {
    apply_block(x, block);
  }
}

void LinearAlgorithm::apply_block(Vector& x, int block) {
  update(x, views_of(block));
  if (block + 1 == blocks()) {
    clip(x);
  }
}

double LinearAlgorithm::pace() const { return static_cast<double>(blocks()) / system_.views(); }

void LinearAlgorithm::clip(Vector& x) const {
  clamp_values(x, static_cast<float>(options_.lower), static_cast<float>(options_.upper));
}

Result superiorize(LinearAlgorithm& algorithm, const Criterion& criterion,
                   const SuperiorizeOptions& options, const Monitor& monitor) {
  Residual residual(algorithm.system(), algorithm.data());
  return superiorize(algorithm, criterion, residual, options, monitor);
}

}  // namespace suptomo
