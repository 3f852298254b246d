#include "solvers/criteria/variation_descent.hpp"

#include "core/kernels/arrays.hpp"
#include "core/require.hpp"
#include "solvers/criteria/variation_band.hpp"
#include "solvers/steering/first_acceptable.hpp"

namespace suptomo {
namespace {

/// A band of rows, and what it tells the other bands after a pass: its sums, and the gradient in
/// its outer rows. There is one copy of these for even passes and one for odd ones, so that a
/// thread can write the next while another still reads the last.
struct SharedBand {
  struct alignas(64) Report {
    VariationSums sums;
  };

  SharedBand(Shape shape, Range rows) : band(shape, rows), edges({0, 4}, shape.columns) {}

  /// The gradient in the band's first or last row.
  [[nodiscard]] float* edge(Index pass, bool last) { return edges.row(pass % 2 + (last ? 2 : 0)); }

  std::array<Report, 2> reports;
  VariationBand band;
  AlignedRows edges;
};

/// Gives the calling thread's bands for this shape. They depend on the shape alone, so the sums do
/// not depend on the number of threads. They are kept from call to call, because fresh pages would
/// cost more than a pass.
std::span<SharedBand> callers_bands(Shape shape) {
  thread_local std::vector<SharedBand> bands;
  if (bands.empty() || bands.front().band.shape != shape) {
    constexpr Index tallest = 64;
    const Index count =
        shape.rows <= tallest ? 1 : round_up(round_up(shape.rows, tallest) / tallest, 2);
    std::vector<SharedBand> fresh;
    fresh.reserve(count);
    for (Index band = 0; band < count; ++band) {
      fresh.emplace_back(shape, Range{shape.rows * band / count, shape.rows * (band + 1) / count});
    }
    bands = std::move(fresh);
  }
  return bands;
}

using Goal = VariationPass::Goal;

/// One thread's part of a descent. All threads make the same calls, and get the same answers.
class DescentWorker {
 public:
  DescentWorker(std::span<SharedBand> bands, bool subgradient, const Worker& worker)
      : bands_(bands),
        subgradient_(subgradient),
        worker_(worker),
        share_(worker.share(std::ssize(bands))),
        columns_(bands.front().band.shape.columns) {}

  /// Makes the first pass, at x, and gives its TV.
  double begin_at(const Vector& x, Goal goal) { return run({goal, 0, subgradient_}, &x); }
  /// Takes a step of this length against the gradient, and gives the TV after it.
  double step(double length, Goal goal) {
    return run({goal, slope_ > 0 ? length / slope_ : 0, subgradient_}, nullptr);
  }

  void write_pixels(Vector& x) const {
    write(&VariationBand::pixels, VariationBand::magnification, x);
  }
  void write_gradient(Vector& gradient) const {
    write(&VariationBand::gradient, VariationBand::gradient_factor, gradient);
  }

 private:
  /// The direction alternates, because the last bands are the ones still in the cache.
  [[nodiscard]] Index band_in_turn(Index pass, Index done) const {
    return pass % 2 == 1 ? share_.begin + done : share_.end - 1 - done;
  }

  double run(const VariationPass& pass, const Vector* start) {
    check_interruption();
    ++passes_;
    for (Index done = 0; done < share_.size(); ++done) {
      const Index index = band_in_turn(passes_, done);
      if (start != nullptr) {
        read(*start, bands_[index].band);
      } else if (edges_are_new_) {
        fetch_edges(index);
      }
      run_band(pass, index);
    }
    worker_.wait_for_team();
    edges_are_new_ = pass.goal == Goal::gradient;
    const VariationSums sums = total();
    if (edges_are_new_) {
      slope_ = std::sqrt(sums.squared_gradient);
    }
    return sums.variation;
  }

  void read(const Vector& start, VariationBand& band) const {
    for (Index row = band.held_rows().begin; row < band.held_rows().end; ++row) {
      float* pixels = band.pixels.row(row);
      arrays_.scale(&start[row * columns_], VariationBand::magnification, pixels, columns_);
      // An earlier step may have overflowed.
      std::fill(pixels + columns_, pixels + round_up(columns_, max_lanes), 0.0F);
    }
  }

  void fetch_edges(Index index) const {
    VariationBand& band = bands_[index].band;
    if (index > 0) {
      std::copy_n(bands_[index - 1].edge(passes_ - 1, true), columns_,
                  band.gradient.row(band.rows.begin - 1));
    }
    if (index + 1 < std::ssize(bands_)) {
      std::copy_n(bands_[index + 1].edge(passes_ - 1, false), columns_,
                  band.gradient.row(band.rows.end));
    }
  }

  void run_band(const VariationPass& pass, Index index) const {
    SharedBand& own = bands_[index];
    VariationSums& sums = own.reports[passes_ % 2].sums;
    prefetch_to_write(&sums, 1);
    if (pass.goal == Goal::gradient && (index == share_.begin || index + 1 == share_.end)) {
      prefetch_to_write(own.edge(passes_, false), columns_);
      prefetch_to_write(own.edge(passes_, true), columns_);
    }
    sums = kernel_(pass, own.band);
    if (pass.goal == Goal::gradient) {
      std::copy_n(own.band.gradient.row(own.band.rows.begin), columns_, own.edge(passes_, false));
      std::copy_n(own.band.gradient.row(own.band.rows.end - 1), columns_, own.edge(passes_, true));
    }
  }

  [[nodiscard]] VariationSums total() const {
    if (edges_are_new_ && share_.begin > 0) {
      prefetch_to_read(bands_[share_.begin - 1].edge(passes_, true), columns_);
    }
    if (edges_are_new_ && share_.end < std::ssize(bands_)) {
      prefetch_to_read(bands_[share_.end].edge(passes_, false), columns_);
    }
    VariationSums total;
    for (const SharedBand& each : bands_) {
      total.variation += each.reports[passes_ % 2].sums.variation;
      total.squared_gradient += each.reports[passes_ % 2].sums.squared_gradient;
    }
    return total;
  }

  void write(AlignedRows VariationBand::*source, float factor, Vector& output) const {
    for (Index done = 0; done < share_.size(); ++done) {
      const VariationBand& band = bands_[band_in_turn(passes_ + 1, done)].band;
      for (Index row = band.rows.begin; row < band.rows.end; ++row) {
        arrays_.scale((band.*source).row(row), 1 / factor, &output[row * columns_], columns_);
      }
    }
  }

  VariationKernel kernel_ = variation_kernel();
  ArrayKernels arrays_ = array_kernels();
  std::span<SharedBand> bands_;
  bool subgradient_;
  Worker worker_;
  Range share_;
  int columns_;
  Index passes_ = 0;
  bool edges_are_new_ = false;
  double slope_ = 0;  ///< The norm of the gradient.
};

/// Runs work(DescentWorker&) on each thread, and gives what it returns.
template <class Work>
auto on_bands(const VariationForm& form, const Vector& x, const Work& work) {
  require_size("the image", x, form.shape.size());
  const std::span<SharedBand> bands = callers_bands(form.shape);
  std::invoke_result_t<Work, DescentWorker&> result{};
  parallel(std::min(std::ssize(bands), x.size() / values_per_thread), [&](const Worker& worker) {
    DescentWorker own(bands, form.subgradient, worker);
    const auto found = work(own);
    if (worker.id == 0) {
      result = found;
    }
  });
  return result;
}

Goal goal_of(int step, int steps) { return step + 1 < steps ? Goal::gradient : Goal::value; }

}  // namespace

double evaluate_variation(const VariationForm& form, const Vector& x, Vector* gradient) {
  if (gradient != nullptr) {
    gradient->resize(x.size());
  }
  return on_bands(form, x, [&](DescentWorker& own) {
    const double variation = own.begin_at(x, gradient != nullptr ? Goal::gradient : Goal::value);
    if (gradient != nullptr) {
      own.write_gradient(*gradient);
    }
    return variation;
  });
}

void descend_untested(const VariationForm& form, int steps, double length, Vector& x) {
  on_bands(form, x, [&](DescentWorker& own) {
    double variation = own.begin_at(x, Goal::gradient);
    for (int step = 0; step < steps; ++step) {
      variation = own.step(length, goal_of(step, steps));
    }
    own.write_pixels(x);
    return variation;
  });
}

std::optional<std::int64_t> descend_tested(const VariationForm& form, const StepSizes& sizes,
                                           Vector& x) {
  return on_bands(form, x, [&](DescentWorker& own) -> std::optional<std::int64_t> {
    const double limit = own.begin_at(x, Goal::gradient);
    if (!std::isfinite(limit)) {
      return std::nullopt;
    }
    // Almost all trials are accepted, so steps are first taken without one.
    int accepted = 0;
    while (accepted < sizes.steps &&
           own.step(sizes.at(accepted, 0), goal_of(accepted, sizes.steps)) <= limit) {
      ++accepted;
    }
    std::int64_t rejected = 0;
    if (accepted < sizes.steps) {
      own.begin_at(x, Goal::gradient);
      for (int step = 0; step < sizes.steps; ++step) {
        const auto acceptable = [&](std::int64_t more) {
          const double length = sizes.at(step, rejected + more);
          return length == 0 || own.step(length, Goal::trial) <= limit;
        };
        rejected += step < accepted ? 0 : first_acceptable(true, acceptable);
        own.step(sizes.at(step, rejected), goal_of(step, sizes.steps));
      }
    }
    own.write_pixels(x);
    return rejected;
  });
}

}  // namespace suptomo
