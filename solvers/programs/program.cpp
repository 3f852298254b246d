#include "solvers/programs/program.hpp"

#include "core/parallel.hpp"
#include "projector/row_actions.hpp"
#include "projector/rows.hpp"

namespace suptomo {

double nearest_wall(const Inequalities& inequalities, const AlgorithmOptions& box) {
  const Vector lengths = inequalities.system().squared_row_norms().cwiseSqrt();
  double nearest = INFINITY;
  const auto consider = [&](double way) { nearest = way > 0 ? std::min(nearest, way) : nearest; };
  for (Index row = 0; row < lengths.size(); ++row) {
    consider(std::abs(inequalities.at_least()[row]) / lengths[row]);
    consider(std::abs(inequalities.at_most()[row]) / lengths[row]);
  }
  consider(std::abs(box.lower));
  consider(std::abs(box.upper));
  return std::isfinite(nearest) ? nearest : 0;
}

void ConvexProgram::add(const Inequalities& block, const Vector& sigmas, const Vector& prices) {
  const Index count = block.system().rows();
  blocks_.push_back({&block.system(), block.system().row_actions(), rows()});
  const auto append = [&](Eigen::ArrayXd& all, const Vector& more, float otherwise) {
    all.conservativeResize(all.size() + count);
    all.tail(count) = (more.size() > 0 ? more : Vector::Constant(count, otherwise)).cast<double>();
  };
  append(at_least, block.at_least(), 0);
  append(at_most, block.at_most(), 0);
  append(softness, sigmas, 0);
  append(price, prices, INFINITY);
  if (least_length == 0) {
    least_length = nearest_wall(block, {.lower = lower, .upper = upper});
  }
}

const ConvexProgram::Block& ConvexProgram::block_of(Index row) const {
  return *std::ranges::find_if(blocks_.rbegin(), blocks_.rend(),
                               [&](const Block& block) { return block.first_row <= row; });
}

void ConvexProgram::row(Index index, std::vector<Weight>& weights) const {
  const Block& block = block_of(index);
  block.matrix->row(index - block.first_row, weights);
}

std::vector<Index> ConvexProgram::bounded_rows() const {
  std::vector<Index> bounded;
  for (Index row = 0; row < rows(); ++row) {
    if (is_bounded(row)) {
      bounded.push_back(row);
    }
  }
  return bounded;
}

Index ConvexProgram::pieces_for(Index count) const {
  constexpr Index rows_per_piece = 2000;
  return std::clamp<Index>(count / std::max(rows_per_piece, cost.size() / 8), 1, 16);
}

Eigen::ArrayXd ConvexProgram::products(std::span<const Index> chosen,
                                       const Eigen::VectorXd& x) const {
  // With the largest value as the unit, single precision has room for any.
  const double unit = std::max(x.lpNorm<Eigen::Infinity>(), 1e-300);
  const Vector single = (x / unit).cast<float>();
  const Index count = std::ssize(chosen);
  const Index pieces = pieces_for(count);
  Eigen::ArrayXd found(count);
  parallel_for(pieces, [&](Index piece) {
    for (Index at = count * piece / pieces; at < count * (piece + 1) / pieces; ++at) {
      const Block& block = block_of(chosen[at]);
      found[at] = unit * block.actions->dot(chosen[at] - block.first_row, single.data());
    }
  });
  return found;
}

Eigen::VectorXd ConvexProgram::combination(std::span<const Index> chosen,
                                           const Eigen::ArrayXd& y) const {
  const Index count = std::ssize(chosen);
  const double unit = std::max(count > 0 ? y.abs().maxCoeff() : 0, 1e-300);
  const Index pieces = pieces_for(count);
  Eigen::MatrixXf sums = Eigen::MatrixXf::Zero(cost.size(), pieces);
  parallel_for(pieces, [&](Index piece) {
    for (Index at = count * piece / pieces; at < count * (piece + 1) / pieces; ++at) {
      if (y[at] != 0) {
        const Block& block = block_of(chosen[at]);
        block.actions->add(chosen[at] - block.first_row, static_cast<float>(y[at] / unit),
                           &sums(0, piece));
      }
    }
  });
  return unit * sums.cast<double>().rowwise().sum();
}

Eigen::ArrayXd ConvexProgram::products(const Eigen::VectorXd& x) const {
  const std::vector<Index> bounded = bounded_rows();
  Eigen::ArrayXd all = Eigen::ArrayXd::Zero(rows());
  all(std::span(bounded)) = products(bounded, x);
  return all;
}

Eigen::VectorXd ConvexProgram::reduced_costs(const Eigen::ArrayXd& y) const {
  Eigen::VectorXd reduced = cost;
  std::vector<Weight> weights;
  for (Index index = 0; index < y.size(); ++index) {
    if (y[index] != 0) {
      row(index, weights);
      add_row(weights, -y[index], reduced);
    }
  }
  return reduced;
}

Eigen::ArrayXd ConvexProgram::misses(const Eigen::ArrayXd& products) const {
  return (at_least - products).max(products - at_most).max(0);
}

double ConvexProgram::objective(const Eigen::VectorXd& x, const Eigen::ArrayXd& products) const {
  const Eigen::ArrayXd miss = misses(products);
  return cost.dot(x) + (softness > 0).select(miss.square() / (2 * softness), 0).sum() +
         price.isFinite().select(price * miss, 0).sum();
}

Eigen::VectorXd balancing_scales(const ConvexProgram& program, int passes) {
  Eigen::ArrayXd squares = Eigen::ArrayXd::Ones(program.cost.size());
  const std::vector<Index> bounded = program.bounded_rows();
  std::vector<Weight> weights;
  for (int pass = 0; pass < passes; ++pass) {
    check_interruption();
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(squares.size());
    for (const Index row : bounded) {
      program.row(row, weights);
      double length = 1e-300;
      for (const auto& [column, value] : weights) {
        length += value * value * squares[column];
      }
      for (const auto& [column, value] : weights) {
        sums[column] += value * value * squares[column] / length;
      }
    }
    // A column without entries keeps its scale.
    squares *= (sums > 0).select(sums.mean() / sums, 1);
  }
  return (squares.log() - squares.log().mean()).exp().sqrt();
}

}  // namespace suptomo
