#include "solvers/criteria/variation_descent.hpp"

#include "projector/kernels/arrays.hpp"
#include "projector/require.hpp"
#include "solvers/criteria/variation_band.hpp"

namespace suptomo {
namespace {

/// A band, and what it tells the others after a pass: in turn for even and for odd passes.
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

/// The bands depend on the shape alone, so the sums do not depend on the number of threads.
/// They are kept from call to call: fresh pages would cost more than a pass.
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

/// One thread's part of a descent.
class DescentWorker {
 public:
  DescentWorker(std::span<SharedBand> bands, const Worker& worker)
      : bands_(bands),
        share_(worker.share(std::ssize(bands))),
        columns_(bands.front().band.shape.columns) {}

  /// Pass 0 begins by reading `start`.
  void run(Index number, const VariationPass& pass, const Vector& start) {
    for (Index done = 0; done < share_.size(); ++done) {
      // To and fro, since the last bands are the ones still in the cache.
      const Index index = number % 2 == 1 ? share_.begin + done : share_.end - 1 - done;
      if (number == 0) {
        read(start, bands_[index].band);
      } else if (pass.step != 0) {
        fetch_edges(index, number - 1);
      }
      run_band(number, pass, index);
    }
  }

  /// Once all threads have run this pass.
  [[nodiscard]] VariationSums total(Index number) const {
    if (share_.begin > 0) {
      prefetch_to_read(bands_[share_.begin - 1].edge(number, true), columns_);
    }
    if (share_.end < std::ssize(bands_)) {
      prefetch_to_read(bands_[share_.end].edge(number, false), columns_);
    }
    VariationSums total;
    for (const SharedBand& each : bands_) {
      total.variation += each.reports[number % 2].sums.variation;
      total.squared_gradient += each.reports[number % 2].sums.squared_gradient;
    }
    return total;
  }

  void write(AlignedRows VariationBand::*source, float factor, Vector* output) const {
    for (Index index = share_.begin; output != nullptr && index < share_.end; ++index) {
      const VariationBand& band = bands_[index].band;
      for (Index row = band.rows.begin; row < band.rows.end; ++row) {
        arrays_.scale((band.*source).row(row), 1 / factor, &(*output)[row * columns_], columns_);
      }
    }
  }

 private:
  void read(const Vector& start, VariationBand& band) const {
    for (Index row = band.held_rows().begin; row < band.held_rows().end; ++row) {
      arrays_.scale(&start[row * columns_], VariationBand::magnification, band.pixels.row(row),
                    columns_);
    }
  }

  void run_band(Index number, const VariationPass& pass, Index index) const {
    SharedBand& own = bands_[index];
    VariationSums& sums = own.reports[number % 2].sums;
    prefetch_to_write(&sums, 1);
    if (index == share_.begin || index + 1 == share_.end) {
      prefetch_to_write(own.edge(number, false), columns_);
      prefetch_to_write(own.edge(number, true), columns_);
    }
    sums = kernel_(pass, own.band);
    if (pass.gradient) {
      std::copy_n(own.band.gradient.row(own.band.rows.begin), columns_, own.edge(number, false));
      std::copy_n(own.band.gradient.row(own.band.rows.end - 1), columns_, own.edge(number, true));
    }
  }

  void fetch_edges(Index index, Index number) const {
    VariationBand& band = bands_[index].band;
    if (index > 0) {
      std::copy_n(bands_[index - 1].edge(number, true), columns_,
                  band.gradient.row(band.rows.begin - 1));
    }
    if (index + 1 < std::ssize(bands_)) {
      std::copy_n(bands_[index + 1].edge(number, false), columns_,
                  band.gradient.row(band.rows.end));
    }
  }

  VariationKernel kernel_ = variation_kernel();
  ArrayKernels arrays_ = array_kernels();
  std::span<SharedBand> bands_;
  Range share_;
  int columns_;
};

}  // namespace

DescentOutcome descend_variation(const Vector& start, const VariationDescent& descent) {
  require_size("the image", start, descent.shape.size());
  for (Vector* output : {descent.end, descent.gradient}) {
    if (output != nullptr) {
      output->resize(start.size());
    }
  }
  const std::span<SharedBand> bands = callers_bands(descent.shape);
  const Index steps = std::ssize(descent.lengths);
  DescentOutcome outcome;
  Barrier barrier;
  parallel(
      std::min(std::ssize(bands), start.size() / values_per_thread), [&](const Worker& worker) {
        DescentWorker own(bands, worker);
        VariationSums sums;
        double limit = 0;
        bool gave_up = false;
        for (Index number = 0; number <= steps && !gave_up; ++number) {
          const double slope = std::sqrt(sums.squared_gradient);
          own.run(number,
                  {.step = slope > 0 ? descent.lengths[number - 1] / slope : 0,
                   .gradient = number < steps || descent.gradient != nullptr,
                   .subgradient = descent.subgradient},
                  start);
          barrier.wait(worker);
          sums = own.total(number);
          limit = number == 0 ? sums.variation : limit;
          gave_up = descent.checked && !(std::isfinite(limit) && sums.variation <= limit);
        }
        if (!gave_up) {
          own.write(&VariationBand::pixels, VariationBand::magnification, descent.end);
          own.write(&VariationBand::gradient, VariationBand::gradient_factor, descent.gradient);
        }
        if (worker.id == 0) {
          outcome = {sums.variation, gave_up};
        }
      });
  return outcome;
}

}  // namespace suptomo
