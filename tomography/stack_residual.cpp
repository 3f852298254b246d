#include "tomography/stack_residual.hpp"

#include "core/vector_math.hpp"

namespace suptomo {

double StackResidual::value(const Vector& x) {
  const Index rows = system_.geometry().rows;
  std::vector<double> squares(system_.rows() / rows);
  middle_row_.resize(std::ssize(squares));
  system_.project_bundles(system_.all_views(), x, [&](RayBundle& rays) {
    rays.values = rays.of(stack_) - rays.values;
    squares[rays.first / rows] = rays.values.cast<double>().square().sum();
    middle_row_.segment(rays.first / rows, rays.values.size() / rows) =
        rays.values.reshaped(rows, Eigen::AutoSize).row(rows / 2).transpose();
  });
  bound_is_ready_ = false;
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

/// For any unit vector u, ‖b − A x‖ ≥ ⟨u, b⟩ − ⟨Aᵀ u, x⟩. This takes u along the residual of x.
void StackResidual::prepare_bound(const Vector& x) {
  const Index size = system_.geometry().view_size();
  back_projected_.setZero(x.size());
  view_.resize(size);
  double squares = 0;
  double along_data = 0;
  for (const int& view : system_.all_views()) {
    system_.project_bundles({&view, 1}, x, [&](RayBundle& rays) {
      rays.pixels.of(view_) = rays.of(stack_) - rays.values;
    });
    system_.spread_bundles({&view, 1}, back_projected_,
                           [&](RayBundle& rays) { rays.values = rays.pixels.of(view_); });
    squares += dot(view_, view_);
    along_data += view_.cast<double>().dot(stack_.segment(view * size, size).cast<double>());
  }
  const double length = std::max(std::sqrt(squares), 1e-30);
  back_projected_ /= static_cast<float>(length);
  // The bound is lowered by what single precision could get wrong.
  constexpr double rounding = 3e-6;
  bound_offset_ = along_data / length - rounding * (norm(stack_) + length);
  bound_is_ready_ = true;
}

double StackResidual::lower_bound(const Vector& x) {
  if (!bound_is_ready_) {
    prepare_bound(x);
  }
  return bound_offset_ - dot(back_projected_, x);
}

}  // namespace suptomo
