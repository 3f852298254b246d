#include <limits>
#include <numeric>

#include "core/require.hpp"
#include "core/scratch.hpp"
#include "core/vector_math.hpp"
#include "projector/data_filter.hpp"
#include "projector/row_actions.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// Calls visit(index, weights) for each of the rows, on several threads.
template <class Visit>
void for_each_row(const LinearOperator& system, Range rows, const Visit& visit) {
  constexpr Index rows_per_thread = 64;
  parallel(rows.size() / rows_per_thread, [&](const Worker& worker) {
    std::vector<Weight> weights;
    const Range share = worker.share(rows.size());
    for (Index index = rows.begin + share.begin; index < rows.begin + share.end; ++index) {
      check_interruption();
      system.row(index, weights);
      visit(index, weights);
    }
  });
}

class PlainRowActions final : public RowActions {
 public:
  explicit PlainRowActions(const LinearOperator& system) : system_(system) {}

  [[nodiscard]] float dot(Index row, const float* x) const override {
    double sum = 0;
    for (const auto& [column, value] : weights_of(row)) {
      sum += value * x[column];
    }
    return static_cast<float>(sum);
  }

  void add(Index row, float factor, float* x) const override {
    for (const auto& [column, value] : weights_of(row)) {
      x[column] += static_cast<float>(factor * value);
    }
  }

 private:
  [[nodiscard]] const std::vector<Weight>& weights_of(Index row) const {
    thread_local std::vector<Weight> weights;
    check_interruption();
    system_.row(row, weights);
    return weights;
  }

  const LinearOperator& system_;
};

}  // namespace

void LinearOperator::forward_views(std::span<const int> chosen, const Vector& image,
                                   Vector& data) const {
  check_call(*this, chosen, image, data);
  for (const int view : chosen) {
    for_each_row(*this, rows_of(*this, view), [&](Index index, const std::vector<Weight>& weights) {
      data[index] = static_cast<float>(dot(weights, image));
    });
  }
}

void LinearOperator::back_views(std::span<const int> chosen, const Vector& data,
                                Vector& image) const {
  image.resize(columns());
  check_call(*this, chosen, image, data);
  ScratchArray<LinearOperator, Eigen::VectorXd> memory(columns());
  Eigen::VectorXd& sum = (*memory).setZero();
  std::vector<Weight> weights;
  for (const int view : chosen) {
    const Range range = rows_of(*this, view);
    for (Index index = range.begin; index < range.end; ++index) {
      check_interruption();
      row(index, weights);
      add_row(weights, data[index], sum);
    }
  }
  image = sum.cast<float>();
}

void LinearOperator::sweep(const Sweep& update, Vector& image) const {
  check_call(*this, update.views, image, update.data);
  require_size("the gains", update.gains, rows());
  std::vector<Weight> weights;
  ScratchArray<Sweep> memory(rows());
  Vector& projection = *memory;
  for (const int& view : update.views) {
    if (!update.row_by_row) {
      forward_views({&view, 1}, image, projection);
    }
    const Range range = rows_of(*this, view);
    for (Index index = range.begin; index < range.end; ++index) {
      check_interruption();
      row(index, weights);
      const double seen = update.row_by_row ? dot(weights, image) : projection[index];
      add_row(weights, correction(update, index, seen), image);
    }
  }
}

Vector LinearOperator::squared_row_norms() const {
  Vector norms(rows());
  for_each_row(*this, {0, rows()}, [&](Index index, const std::vector<Weight>& weights) {
    double sum = 0;
    for (const Weight& weight : weights) {
      sum += weight.value * weight.value;
    }
    norms[index] = static_cast<float>(sum);
  });
  return norms;
}

std::vector<int> LinearOperator::unknown_lengths() const { return {static_cast<int>(columns())}; }

Shape LinearOperator::detector_lines() const {
  return scan() != nullptr ? scan()->shape() : Shape{};
}

bool LinearOperator::has_only_nonnegative_weights() const { return scan() != nullptr; }

double LinearOperator::typical_solution_value(const Vector& data) const {
  double value = 0;
  if (scan() != nullptr) {
    // This is the mean attenuation along the rays, weighted toward the dense ones.
    const Vector sizes = data.cwiseAbs();
    value = dot(sizes, sizes) / dot(sizes, forward(Vector::Ones(columns())));
  } else {
    // This is the root mean square of the first step of steepest descent.
    const Vector gradient = back(data);
    const double ratio = norm(gradient) / norm(forward(gradient));
    value = ratio * ratio * norm(gradient) / std::sqrt(static_cast<double>(columns()));
  }
  return std::isfinite(value) && value > 0 ? value : 1;
}

std::shared_ptr<const LinearOperator::DataFilter> LinearOperator::data_preconditioner() const {
  return scan() != nullptr ? ramp_filter(scan()->shape()) : std::make_shared<DataFilter>();
}

std::shared_ptr<const RowActions> LinearOperator::row_actions() const {
  return std::make_shared<PlainRowActions>(*this);
}

std::vector<int> LinearOperator::views_by_direction() const {
  std::vector<int> order = all_views();
  if (scan() == nullptr || scan()->views() != views()) {
    return order;
  }
  const std::vector<Degrees>& angles = scan()->angles;
  // Golden-ratio angles often rise too, because they are not brought back into one turn.
  constexpr double widest_step = 20;
  const double span = std::abs(angles.back().value - angles.front().value);
  const bool goes_one_way = std::ranges::is_sorted(angles, {}, &Degrees::value) ||
                            std::ranges::is_sorted(angles, std::greater{}, &Degrees::value);
  if (!goes_one_way || span > std::max(720.0, widest_step * views())) {
    const double period = scan()->fan ? 360 : 180;
    std::ranges::stable_sort(order, {}, [&](int view) {
      return angles[view].value - period * std::floor(angles[view].value / period);
    });
  }
  return order;
}

std::vector<int> LinearOperator::all_views() const {
  std::vector<int> all(views());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Vector LinearOperator::forward(const Vector& image) const {
  Vector data(rows());
  forward_views(all_views(), image, data);
  return data;
}

Vector LinearOperator::back(const Vector& data) const {
  Vector image;
  back_views(all_views(), data, image);
  return image;
}

SparseRows<double> to_sparse(const LinearOperator& system) {
  Eigen::VectorXi counts(system.rows());
  for_each_row(system, {0, system.rows()}, [&](Index index, const std::vector<Weight>& weights) {
    counts[index] = static_cast<int>(weights.size());
  });
  const Index nonzeros = counts.cast<Index>().sum();
  require(nonzeros <= std::numeric_limits<int>::max(),
          "{} nonzeros are too many to store: use the operator itself", nonzeros);
  SparseRows<double> matrix(system.rows(), system.columns());
  matrix.reserve(nonzeros);
  std::vector<Weight> weights;
  for (Index index = 0; index < system.rows(); ++index) {
    system.row(index, weights);
    std::sort(weights.begin(), weights.end(),
              [](const Weight& left, const Weight& right) { return left.column < right.column; });
    matrix.startVec(index);
    for (const Weight& weight : weights) {
      matrix.insertBack(index, weight.column) = weight.value;
    }
  }
  matrix.finalize();
  return matrix;
}

}  // namespace suptomo
