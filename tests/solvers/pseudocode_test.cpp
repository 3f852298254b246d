// The methods against their pseudocode, written out here on a dense matrix with the plain TV.
//
// Normalized TV gradients amplify rounding, so two whole runs drift apart. Each plain iteration
// therefore starts from the library's own last iterate, while all counters run on by themselves.

#include "solvers/trials/plain_variation.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

struct PlainProblem : SmallProblem {
  PlainProblem()
      : SmallProblem(16, 6), matrix(Eigen::MatrixXd(to_sparse(projector)).cast<float>()) {}

  /// Gives the way from x to the hyperplane of a row.
  [[nodiscard]] Vector toward_row(Index row, const Vector& x) const {
    const Vector a = matrix.row(row);
    return a.isZero(0) ? a : Vector((data[row] - a.dot(x)) / a.squaredNorm() * a);
  }

  void apply_view_of_r(int view, Vector& x) const {
    Vector sum = Vector::Zero(x.size());
    float crossing = 0;
    for (Index row = projector.first_row(view); row < projector.first_row(view + 1); ++row) {
      sum += toward_row(row, x);
      crossing += matrix.row(row).isZero(0) ? 0 : 1;
    }
    x += sum / crossing;
  }

  /// Takes one of the paper's steering steps, counting ℓ up one by one.
  void steer(Vector& x, double limit, double decay, std::int64_t& l) const {
    const Vector v = -plain_variation(x, grid, false).gradient.normalized();
    Vector z;
    do {
      z = x + static_cast<float>(std::pow(decay, l++)) * v;
    } while (plain_tv(z) > limit);
    x = z;
  }

  [[nodiscard]] double plain_tv(const Vector& x) const {
    return plain_variation(x, grid, false).value;
  }

  Eigen::MatrixXf matrix;
};

/// Leaves out TV's own shortcut, so that the loop's search is used: by bisection, or by counting.
class WithoutShortcut final : public Criterion {
 public:
  WithoutShortcut(Shape shape, bool bisect) : inner_(shape), bisect_(bisect) {}
  [[nodiscard]] double value(const Vector& x) const override { return inner_.value(x); }
  void gradient(const Vector& x, Vector& result) const override { inner_.gradient(x, result); }
  [[nodiscard]] bool convex() const override { return bisect_; }

 private:
  TotalVariation inner_;
  bool bisect_;
};

TEST_CASE("each iterate of the paper's method is that of its pseudocode", "[solvers]") {
  const PlainProblem problem;
  const bool interleave = GENERATE(false, true);
  const int search = GENERATE(0, 1, 2);
  CAPTURE(interleave, search);
  const TotalVariation in_place(problem.grid);
  const WithoutShortcut searched(problem.grid, search == 1);
  const SuperiorizeOptions options{.steering_steps = interleave ? 1 : 3,
                                   .max_iterations = 8,
                                   .step_decay = 0.98,
                                   .interleave = interleave};
  const auto steering =
      make_steering(search == 0 ? static_cast<const Criterion&>(in_place) : searched, options);

  std::int64_t l = 0;
  Vector x = Vector::Zero(problem.grid.pixels());
  const auto compare_and_iterate = [&](const Iteration& iteration) {
    CAPTURE(iteration.number);
    CHECK(relative_error(iteration.image, x) < 1e-3);
    CHECK(steering->trials() == l);
    x = iteration.image;
    for (const int view : efficient_order(6)) {
      const double limit = problem.plain_tv(x);
      for (int n = 0; n < options.steering_steps && (interleave || view == 0); ++n) {
        problem.steer(x, limit, options.step_decay, l);
      }
      problem.apply_view_of_r(view, x);
    }
    x = x.cwiseMax(0);
    return true;
  };
  BlockProjections algorithm(problem.projector, problem.data);
  Residual residual(problem.projector, problem.data);
  const Summary summary =
      superiorize(algorithm, *steering, residual, {0, 8}, {compare_and_iterate}).summary;
  CHECK(summary.iterations == 8);
  CHECK(summary.trials > 8 * (interleave ? 6 : 3) + 20);  // Many trials were rejected.
}

TEST_CASE("each iterate of ASD-POCS is that of its pseudocode", "[solvers]") {
  const PlainProblem problem;
  const AsdPocsOptions options{.tv_steps = 3,
                               .max_ratio = 0.4,
                               .step_shrink = 0.7,
                               .relaxation_decay = 0.9,
                               .stop_relaxation = 0.2};
  const double epsilon = 0.6;
  float relaxation = 1;
  float step = 0;
  int shrinks = 0;
  std::optional<int> last;
  Vector descended = Vector::Zero(problem.grid.pixels());
  const auto compare_and_iterate = [&](const Iteration& iteration) {
    if (iteration.number == 0) {
      return true;
    }
    CAPTURE(iteration.number);
    Vector x = descended;
    for (const int view : efficient_order(6)) {
      for (Index row = problem.projector.first_row(view);
           row < problem.projector.first_row(view + 1); ++row) {
        x += relaxation * problem.toward_row(row, x);
      }
    }
    CHECK(relative_error(iteration.image, x.cwiseMax(0)) < 1e-3);
    x = iteration.image;
    const Vector data_change = x - descended;
    const double dd = (problem.data - problem.matrix * x).norm();
    step = iteration.number == 1 ? 0.2F * data_change.norm() : step;
    descended = x;
    for (int n = 0; n < options.tv_steps; ++n) {
      descended -= step * plain_variation(descended, problem.grid, true).gradient.normalized();
    }
    const Vector tv_change = descended - x;
    if (tv_change.norm() > options.max_ratio * data_change.norm() && dd > epsilon) {
      step *= 0.7F;
      ++shrinks;
    }
    relaxation *= 0.9F;
    const double cosine = data_change.normalized().dot(tv_change.normalized());
    if (!last && dd <= epsilon && (relaxation < 0.2 || cosine < -0.99)) {
      last = iteration.number;
    }
    return true;
  };
  // A stored matrix takes its rows in their own order, as the pseudocode does.
  const MatrixOperator system(to_sparse(problem.projector), 6);
  const Summary summary =
      solve(system, problem.data, problem.grid,
            {.method = Method::asd_pocs, .epsilon = epsilon, .asd_pocs = options},
            {compare_and_iterate})
          .summary;
  CHECK(summary.status == Status::compatible);
  CHECK(summary.iterations == last);
  CHECK(shrinks > 0);
  CHECK(shrinks < summary.iterations);
}

}  // namespace
}  // namespace suptomo
