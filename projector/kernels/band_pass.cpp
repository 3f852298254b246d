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
  /// Each band's share of the line integrals, for this view and for the next.
  Vector integrals;
  struct alignas(64) OfThread {
    ForwardScratch forward;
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
    reserve(integrals, 2 * count * (padded_rays + guard_floats));
    of_thread.resize(std::min<Index>(count, threads()));
    for (OfThread& own : of_thread) {
      own.forward.strip.reshape({0, strip_lines}, band_rows);
      reserve(own.forward.sums, (padded_rays + Index{2} * ray_margin) * max_lanes + guard_floats);
      own.forward.lines.resize(padded_rays + guard_floats);
      reserve(own.sums, padded_rays + guard_floats);
      reserve(own.values, padded_rays + guard_floats);
      reserve(own.scaled, padded_rays + Index{2} * ray_margin + guard_floats);
    }
  }
};

/// One thread's part of a pass.
class BandWorker {
 public:
  BandWorker(const Kernels& kernels, PassMemory& memory, const Worker& worker)
      : kernels_(kernels),
        bands_(memory.bands),
        own_(memory.of_thread[worker.id]),
        share_(worker.share(std::ssize(bands_))),
        size_(bands_.front().columns()) {}

  void read(const Vector* input) {
    for_own_rows([&](Index row, float* pixels) {
      if (input != nullptr) {
        std::copy_n(input->data() + row * size_, size_, pixels);
      } else {
        std::fill_n(pixels, size_, 0.0F);
      }
    });
  }

  void write(Vector& output) {
    for_own_rows([&](Index row, const float* pixels) {
      std::copy_n(pixels, size_, output.data() + row * size_);
    });
  }

  /// Back-projects the values of one view, and projects the next into the bands' columns of
  /// `integrals`. Either may be null. A band gets both while it is in the cache.
  void advance(const ViewPlan* done, const ViewPlan* next, Eigen::Map<Eigen::MatrixXf>& integrals) {
    const float* scaled = done != nullptr && !done->all_traced ? scale_values(*done) : nullptr;
    // The direction alternates, because the last bands are the ones still in the cache.
    upward_ = !upward_;
    for (Index count = 0; count < share_.size(); ++count) {
      const Index band = upward_ ? share_.end - 1 - count : share_.begin + count;
      if (next != nullptr) {
        prefetch_to_write(integrals.col(band).data(), next->rays);
      }
      if (done != nullptr) {
        back_project(*done, scaled, band);
      }
      if (next != nullptr) {
        project(*next, band);
        // Other threads read `integrals`, so it is written once, in order.
        integrals.col(band).head(next->rays) = own_.sums.head(next->rays);
      }
    }
  }

  void add_up(const ViewPlan& plan, const Eigen::Map<Eigen::MatrixXf>& integrals) {
    for (Index band = 0; band < integrals.cols(); ++band) {
      prefetch_to_read(integrals.col(band).data(), plan.rays);
    }
    own_.values.head(plan.rays) = integrals.col(0).head(plan.rays);
    for (Index band = 1; band < integrals.cols(); ++band) {
      own_.values.head(plan.rays) += integrals.col(band).head(plan.rays);
    }
  }

  float* values() { return own_.values.data(); }

 private:
  void project(const ViewPlan& plan, Index band) {
    own_.sums.head(plan.rays).setZero();
    if (!plan.all_traced) {
      kernels_.forward_for(plan)(plan, bands_[band], own_.forward, own_.sums.data());
    }
    project_traced(plan, bands_[band], own_.sums.data());
  }

  void back_project(const ViewPlan& plan, const float* scaled, Index band) {
    if (!plan.all_traced) {
      kernels_.back_for(plan)(plan, scaled, bands_[band]);
    }
    back_traced(plan, own_.values.data(), bands_[band]);
  }

  template <class Visit>
  void for_own_rows(const Visit& visit) {
    for (Index band = share_.begin; band < share_.end; ++band) {
      for (Index row = bands_[band].image_rows().begin; row < bands_[band].image_rows().end;
           ++row) {
        visit(row, bands_[band].row(row));
      }
    }
  }

  const float* scale_values(const ViewPlan& plan) {
    own_.scaled.head(ray_margin).setZero();
    own_.scaled.segment(ray_margin + plan.rays, ray_margin).setZero();
    auto scaled = own_.scaled.segment(ray_margin, plan.rays);
    if (plan.is_fan()) {
      scaled =
          own_.values.head(plan.rays).cwiseProduct(Vector::Map(plan.lengths.data(), plan.rays));
    } else {
      scaled = own_.values.head(plan.rays) * plan.parallel_scale;
    }
    for (const TracedRay& each : plan.traced) {
      scaled[each.ray] = 0;
    }
    return scaled.data();
  }

  const Kernels& kernels_;
  std::vector<PaddedImage>& bands_;
  PassMemory::OfThread& own_;
  Range share_;
  Index size_;
  bool upward_ = false;
};

}  // namespace

void run_band_pass(const BandPass& pass, const Kernels& kernels, const Grid& grid, int most_rays) {
  thread_local PassMemory callers_memory;
  PassMemory& memory = callers_memory;
  const Index bands = count_bands(grid.size);
  const Index padded_rays = round_up(most_rays, max_lanes);
  memory.prepare(grid.size, padded_rays);

  parallel(bands, [&](const Worker& worker) {
    BandWorker own(kernels, memory, worker);
    own.read(pass.input);
    const ViewPlan* done = nullptr;
    for (Index turn = 0; turn <= std::ssize(pass.plans); ++turn) {
      check_interruption();
      const ViewPlan* plan = turn < std::ssize(pass.plans) ? pass.plans[turn] : nullptr;
      const ViewPlan* projected = pass.input != nullptr ? plan : nullptr;
      const Index length = padded_rays + guard_floats;
      Eigen::Map<Eigen::MatrixXf> integrals(&memory.integrals[turn % 2 * bands * length], length,
                                            bands);
      own.advance(done, projected, integrals);
      if (projected != nullptr) {
        worker.wait_for_team();
      }
      if (plan != nullptr && (pass.output != nullptr || turn % worker.team == worker.id)) {
        if (projected != nullptr) {
          own.add_up(*plan, integrals);
        }
        pass.exchange(*plan, own.values());
      }
      done = pass.output != nullptr ? plan : nullptr;
    }
    if (pass.output != nullptr) {
      own.write(*pass.output);
    }
  });
}

}  // namespace suptomo
