#include <mutex>

#include "core/require.hpp"
#include "projector/kernels/band_pass.hpp"
#include "projector/rows.hpp"

namespace suptomo {

/// The plans of whole views, and of the sets of rays that share no pixel. Updating such a set at
/// once is the same as updating its rays one by one.
class PixelProjector::Plans {
 public:
  Plans(ScanGeometry geometry, const Grid& grid)
      : geometry_(std::move(geometry)),
        grid_(grid),
        stride_(independent_stride(geometry_, grid, grid.pixel * std::numbers::sqrt2)) {}

  void run(std::span<const int> views, bool row_by_row, BandPass pass) {
    const int sets = row_by_row ? stride_ : 1;
    Planned& planned = sets > 1 ? independent_ : whole_;
    std::call_once(planned.once, [&] { planned.plans = plan_all(sets); });
    std::vector<const ViewPlan*> chosen;
    chosen.reserve(views.size() * sets);
    for (const int view : views) {
      for (int set = 0; set < sets; ++set) {
        chosen.push_back(&planned.plans[Index{view} * sets + set]);
      }
    }
    pass.plans = chosen;
    run_band_pass(pass, kernels_, grid_, geometry_.rays);
  }

  const Vector& squared_row_norms() {
    std::call_once(measured_,
                   [&] { norms_ = PlainProjector(geometry_, grid_).squared_row_norms(); });
    return norms_;
  }

 private:
  /// Plans are made when they are first needed, which for filtered back-projection is never.
  struct Planned {
    std::once_flag once;
    std::vector<ViewPlan> plans;
  };

  [[nodiscard]] std::vector<ViewPlan> plan_all(int stride) const {
    std::vector<ViewPlan> plans(Index{geometry_.views()} * stride);
    parallel_for(std::ssize(plans), [&](Index index) {
      const RaySet set{static_cast<int>(index / stride), static_cast<int>(index % stride), stride};
      plans[index] = plan_view(geometry_, grid_, set, kernels_.forward.lanes);
    });
    return plans;
  }

  ScanGeometry geometry_;
  Grid grid_;
  Kernels kernels_;
  int stride_;
  Planned whole_;
  Planned independent_;
  std::once_flag measured_;
  Vector norms_;
};

PixelProjector::PixelProjector(ScanGeometry geometry, Grid grid)
    : PlainProjector(std::move(geometry), grid),
      plans_(std::make_shared<Plans>(this->geometry(), grid)) {}

Vector PixelProjector::squared_row_norms() const { return plans_->squared_row_norms(); }

void PixelProjector::forward_views(std::span<const int> chosen, const Vector& image,
                                   Vector& data) const {
  check_call(*this, chosen, image, data);
  const auto keep = [&](const ViewPlan& plan, const float* integrals) {
    std::copy_n(integrals, plan.rays, &data[first_row(plan.set.view)]);
  };
  plans_->run(chosen, false, {.input = &image, .exchange = keep});
}

void PixelProjector::back_views(std::span<const int> chosen, const Vector& data,
                                Vector& image) const {
  image.resize(columns());
  check_call(*this, chosen, image, data);
  const auto give = [&](const ViewPlan& plan, float* values) {
    std::copy_n(&data[first_row(plan.set.view)], plan.rays, values);
  };
  plans_->run(chosen, false, {.output = &image, .exchange = give});
}

void PixelProjector::sweep(const Sweep& update, Vector& image) const {
  check_call(*this, update.views, image, update.data);
  require_size("the gains", update.gains, rows());
  const auto relaxation = static_cast<float>(update.relaxation);
  const auto correct = [&](const ViewPlan& plan, float* values) {
    const Index first = first_row(plan.set.view) + plan.set.first;
    const auto correct_every = [&](auto stride) {
      const float* gains = &update.gains[first];
      const float* data = &update.data[first];
      for (Index ray = 0; ray < plan.rays; ++ray) {
        values[ray] = relaxation * gains[ray * stride] * (data[ray * stride] - values[ray]);
      }
    };
    // A constant stride lets the compiler use vectors.
    plan.set.stride == 1 ? correct_every(std::integral_constant<Index, 1>{})
                         : correct_every(Index{plan.set.stride});
  };
  plans_->run(update.views, update.row_by_row,
              {.input = &image, .output = &image, .exchange = correct});
}

}  // namespace suptomo
