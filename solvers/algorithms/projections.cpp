// Algorithms that solve A x = b by projections on the hyperplanes ⟨a_i, x⟩ = b_i. With the
// relaxation λ, and the way p_i(x) = (b_i − ⟨a_i, x⟩) a_i / ‖a_i‖² from x to the i-th hyperplane:
//
//     ART:      x += λ p_i(x), for one row after another
//     R:        x += λ × the mean of p_i(x) over a block, for one block after another
//     strings:  x = the mean of ART's results from x, each over one string of views
//
// Sources: Gordon, Bender and Herman (1970) for ART; Herman, Garduño, Davidi and Censor (2012) for
// R; Censor, Elfving and Herman (2001) for string averaging.

#include <suptomo/algorithms.hpp>

#include "projector/rows.hpp"
#include "solvers/algorithms/system.hpp"

namespace suptomo {
namespace {

AlgorithmOptions with_strings(AlgorithmOptions options, int views) {
  options.blocks = options.blocks.value_or(std::min(4, views));
  return options;
}

}  // namespace

BlockProjections::BlockProjections(const LinearOperator& system, Vector data,
                                   const AlgorithmOptions& options)
    : LinearAlgorithm(system, std::move(data), options, system.views()),
      gains_(system.squared_row_norms()) {
  gains_ = reciprocals(gains_);
  for (int block = 0; block < LinearAlgorithm::blocks(); ++block) {
    Index crossing = 0;
    for (const int view : views_of(block)) {
      crossing += (rows_of(system, view).of(gains_) > 0).count();
    }
    for (const int view : views_of(block)) {
      rows_of(system, view).of(gains_) /= static_cast<float>(std::max<Index>(crossing, 1));
    }
  }
}

void BlockProjections::apply(Vector& x) {
  if (blocks() < system().views()) {
    LinearAlgorithm::apply(x);
    return;
  }
  system().sweep({pass_order(), data(), gains_, relaxation()}, x);
  clip(x);
}

double BlockProjections::pace() const {
  return blocks() / std::max<double>(blocks(), static_cast<double>((gains_.array() > 0).count()));
}

void BlockProjections::update(Vector& x, std::span<const int> views) {
  if (views.size() == 1) {
    system().sweep({views, data(), gains_, relaxation()}, x);
    return;
  }
  block_residual(system(), views, data(), x, residual_);
  residual_.array() *= gains_.array();
  system().back_views(views, residual_, change_);
  x += static_cast<float>(relaxation()) * change_;
}

Art::Art(const LinearOperator& system, Vector data, const AlgorithmOptions& options,
         double damp_below)
    : LinearAlgorithm(system, std::move(data), options, system.views()) {
  // The gains are made in place, because a volume's are large.
  Vector& norms = gains_ = system.squared_row_norms();
  const auto nonzero = norms.array() > 0;
  const double mean =
      norms.cast<double>().sum() / std::max(1.0, static_cast<double>(nonzero.count()));
  norms = nonzero.select(norms.cwiseMax(static_cast<float>(damp_below * mean)), 0.0F);
  gains_ = reciprocals(norms);
}

void Art::apply(Vector& x) {
  update(x, pass_order());
  clip(x);
}

void Art::update(Vector& x, std::span<const int> views) {
  system().sweep({.views = views,
                  .data = data(),
                  .gains = gains_,
                  .relaxation = relaxation(),
                  .row_by_row = true},
                 x);
}

StringAveraging::StringAveraging(const LinearOperator& system, Vector data,
                                 AlgorithmOptions options, double damp_below)
    : Art(system, std::move(data), with_strings(options, system.views()), damp_below) {}

void StringAveraging::apply(Vector& x) {
  const int strings = Art::blocks();
  change_.setZero(x.size());
  for (int string = 0; string < strings; ++string) {
    end_ = x;
    update(end_, views_of(string));
    change_ += end_ - x;
  }
  x += change_ / static_cast<float>(strings);
  clip(x);
}

}  // namespace suptomo
