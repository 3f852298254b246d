#include "projector/kernels/band_pass.hpp"

#include <suptomo/machine.hpp>

#include "projector/kernels/traced_rays.hpp"

namespace suptomo {
namespace {

/// The bands depend on the grid alone, so the sums do not depend on the number of threads.
Index count_bands(int size) {
  constexpr Index cached_pixels = 200'000;  // These fit into a core's second-level cache.
  const Index rows =
      std::clamp<Index>(cached_pixels / size / batch_lines * batch_lines, band_rows / 4, band_rows);
  return size <= rows / 2 ? 1 : round_up(round_up(size, rows) / rows, 2);
}

/// A plain projection takes this many views through a band while that is in the cache.
constexpr Index views_at_once = 16;

/// Makes room for `size` values. If that fails, the vector is left as it was.
void reserve(Vector& values, Index size) {
  if (values.size() < size) {
    values = Vector(size);
  }
}

/// The working memory of a pass. It is kept from call to call, because fresh pages would cost as
/// much as a view.
struct PassMemory {
  std::vector<PaddedImage> bands;
  /// Each band's share of the line integrals, for the views at hand and for the next ones.
  Vector integrals;
  Index integrals_length = 0;
  struct alignas(64) OfThread {
    KernelScratch scratch;
    Vector sums;
    Vector values;
    Vector scaled;
  };
  std::vector<OfThread> of_thread;

  void prepare(int size, Index padded_rays) {
    const Index count = count_bands(size);
    const Index batches = round_up(size, batch_lines) / batch_lines;
    bands.resize(count);
    for (Index band = 0; band < count; ++band) {
      bands[band].reshape(
          {batches * band / count * batch_lines, batches * (band + 1) / count * batch_lines}, size);
    }
    integrals_length = padded_rays + guard_floats;
    reserve(integrals, 2 * views_at_once * count * integrals_length);
    of_thread.resize(std::min<Index>(count, threads()));
    for (OfThread& own : of_thread) {
      own.scratch.strip.reshape({0, strip_lines}, band_rows);
      reserve(own.scratch.sums, (padded_rays + Index{2} * ray_margin) * max_lanes + guard_floats);
      own.scratch.lines.resize(padded_rays + guard_floats);
      const Index sheared_columns = size + Index{Shear::widest_shift} * band_rows + max_lanes;
      reserve(own.scratch.table, sheared_table_parts * sheared_columns + guard_floats);
      reserve(own.sums, padded_rays + guard_floats);
      reserve(own.values, padded_rays + guard_floats);
      reserve(own.scaled, padded_rays + Index{2} * ray_margin + guard_floats);
    }
  }
};

/// One thread's part of a pass.
class BandWorker {
 public:
  BandWorker(const BandPass& pass, const Kernels& kernels, PassMemory& memory, const Worker& worker)
      : pass_(pass),
        kernels_(kernels),
        memory_(memory),
        worker_(worker),
        own_(memory.of_thread[worker.id]),
        views_(std::ssize(pass.plans)) {}

  /// A band gets the back-projection of one view and the projection of the next in one visit.
  void sweep() {
    for (Index view = 0; view <= views_; ++view) {
      const float* scaled = view > 0 ? scale_values(plan_of(view - 1)) : nullptr;
      for_own_bands([&](Index band) {
        if (view < views_) {
          prefetch_to_write(integrals(view % 2, band), plan_of(view).rays);
        }
        view == 0 ? read(band) : back_project(plan_of(view - 1), scaled, band);
        view == views_ ? write(band) : project(plan_of(view), view % 2, band);
      });
      if (view < views_) {
        worker_.wait_for_team();
        add_up_and_exchange(plan_of(view), view % 2);
      }
    }
  }

  void project_all() {
    for (Index first = 0; first < views_; first += views_at_once) {
      const Index end = std::min(first + views_at_once, views_);
      for_own_bands([&](Index band) {
        if (first == 0) {
          read(band);
        }
        for (Index view = first; view < end; ++view) {
          project(plan_of(view), view % (2 * views_at_once), band);
        }
      });
      worker_.wait_for_team();
      for (Index view = first + worker_.id; view < end; view += worker_.team) {
        add_up_and_exchange(plan_of(view), view % (2 * views_at_once));
      }
    }
  }

  void back_project_all() {
    for_own_bands([&](Index band) {
      read(band);
      for (const ViewPlan* each : pass_.plans) {
        check_interruption();
        pass_.exchange(*each, own_.values.data());
        back_project(*each, scale_values(*each), band);
      }
      write(band);
    });
  }

 private:
  [[nodiscard]] const ViewPlan& plan_of(Index view) const { return *pass_.plans[view]; }

  /// Gives a band's share of the line integrals in one of the places for a view.
  [[nodiscard]] float* integrals(Index place, Index band) const {
    return &memory_
                .integrals[(place * std::ssize(memory_.bands) + band) * memory_.integrals_length];
  }

  template <class Visit>
  void for_own_bands(const Visit& visit) {
    check_interruption();
    const Range share = worker_.share(std::ssize(memory_.bands));
    // The direction alternates, because the last bands are the ones still in the cache.
    upward_ = !upward_;
    for (Index count = 0; count < share.size(); ++count) {
      visit(upward_ ? share.end - 1 - count : share.begin + count);
    }
  }

  void read(Index index) {
    PaddedImage& band = memory_.bands[index];
    const Index size = band.columns();
    for (Index row = band.image_rows().begin; row < band.image_rows().end; ++row) {
      if (pass_.input != nullptr) {
        std::copy_n(pass_.input->data() + row * size, size, band.row(row));
      } else {
        std::fill_n(band.row(row), size, 0.0F);
      }
    }
  }

  void write(Index index) {
    const PaddedImage& band = memory_.bands[index];
    const Index size = band.columns();
    for (Index row = band.image_rows().begin; row < band.image_rows().end; ++row) {
      std::copy_n(band.row(row), size, pass_.output->data() + row * size);
    }
  }

  void project(const ViewPlan& view, Index place, Index band) {
    own_.sums.head(view.rays).setZero();
    if (!view.all_traced) {
      kernels_.forward_for(view)(view, memory_.bands[band], own_.scratch, own_.sums.data());
    }
    project_traced(view, memory_.bands[band], own_.sums.data());
    // Other threads read the integrals, so they are written once, in order.
    std::copy_n(own_.sums.data(), view.rays, integrals(place, band));
  }

  void back_project(const ViewPlan& view, const float* scaled, Index band) {
    if (!view.all_traced) {
      kernels_.back_for(view)(view, scaled, own_.scratch, memory_.bands[band]);
    }
    back_traced(view, own_.values.data(), memory_.bands[band]);
  }

  void add_up_and_exchange(const ViewPlan& view, Index place) {
    const Index bands = std::ssize(memory_.bands);
    for (Index band = 0; band < bands; ++band) {
      prefetch_to_read(integrals(place, band), view.rays);
    }
    own_.values.head(view.rays) = Vector::Map(integrals(place, 0), view.rays);
    for (Index band = 1; band < bands; ++band) {
      own_.values.head(view.rays) += Vector::Map(integrals(place, band), view.rays);
    }
    pass_.exchange(view, own_.values.data());
  }

  /// Gives the values as the back kernels want them. Those of traced rays are zero.
  const float* scale_values(const ViewPlan& plan) {
    if (plan.all_traced) {
      return nullptr;
    }
    own_.scaled.head(ray_margin).setZero();
    own_.scaled.segment(ray_margin + plan.rays, ray_margin).setZero();
    auto scaled = own_.scaled.segment(ray_margin, plan.rays);
    if (plan.is_fan()) {
      scaled = own_.values.head(plan.rays).cwiseProduct(Vector::Map(plan.scales.data(), plan.rays));
    } else {
      scaled = own_.values.head(plan.rays) * plan.parallel_scale;
    }
    for (const TracedRay& each : plan.traced) {
      scaled[each.ray] = 0;
    }
    return scaled.data();
  }

  const BandPass& pass_;
  const Kernels& kernels_;
  PassMemory& memory_;
  Worker worker_;
  PassMemory::OfThread& own_;
  Index views_;
  bool upward_ = false;
};

}  // namespace

void run_band_pass(const BandPass& pass, const Kernels& kernels, const Grid& grid, int most_rays) {
  thread_local PassMemory callers_memory;
  PassMemory& memory = callers_memory;
  memory.prepare(grid.size, round_up(most_rays, max_lanes));
  parallel(std::ssize(memory.bands), [&](const Worker& worker) {
    BandWorker own(pass, kernels, memory, worker);
    if (pass.output == nullptr) {
      own.project_all();
    } else if (pass.input == nullptr) {
      own.back_project_all();
    } else {
      own.sweep();
    }
  });
}

}  // namespace suptomo
