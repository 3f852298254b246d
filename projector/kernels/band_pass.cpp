#include "projector/kernels/band_pass.hpp"

namespace suptomo {
namespace {

/// The bands depend on the grid alone, so the sums do not depend on the number of threads.
Index count_bands(int size) {
  return size <= band_rows / 2 ? 1 : round_up(round_up(size, band_rows) / band_rows, 2);
}

/// Kept from call to call: fresh pages would cost as much as a view.
struct PassMemory {
  std::vector<PaddedImage> bands;
  Vector integrals;  ///< of each band, for this view and the next
  struct alignas(64) OfThread {
    ForwardScratch forward;
    Vector values;
    Vector scaled;
  };
  std::vector<OfThread> of_thread;

  void prepare(int size, Index padded_rays) {
    const Index count = count_bands(size);
    const Index quads = round_up(size, quad) / quad;
    bands.resize(count);
    for (Index band = 0; band < count; ++band) {
      bands[band].reshape({quads * band / count * quad, quads * (band + 1) / count * quad}, size);
    }
    integrals.resize(2 * count * (padded_rays + guard_floats));
    of_thread.resize(count);
    for (OfThread& own : of_thread) {
      own.forward.strip.reshape({0, strip_lines}, band_rows);
      own.forward.sums.resize((padded_rays + Index{2} * ray_margin) * max_lanes + guard_floats);
      own.forward.lines.resize(padded_rays + guard_floats);
      own.values.resize(padded_rays + guard_floats);
      own.scaled.resize(padded_rays + Index{2} * ray_margin + guard_floats);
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

  /// `integrals` has a column for each band.
  void project(const ViewPlan& plan, Eigen::Map<Eigen::MatrixXf>& integrals) {
    for (Index band = share_.begin; band < share_.end; ++band) {
      prefetch_to_write(integrals.col(band).data(), plan.rays);
    }
    // Backward, since the last bands are the ones still in the cache.
    for (Index band = share_.end - 1; band >= share_.begin; --band) {
      // Other threads read `integrals`, so it is written once, in order.
      auto sums = own_.values.head(plan.rays);
      sums.setZero();
      if (!plan.all_delicate) {
        kernels_.forward_for(plan)(plan, bands_[band], own_.forward, sums.data());
      }
      for (const auto& [ray, track] : plan.delicate) {
        double sum = 0;
        track.walk(rows_of(band), {0, size_}, [&](Index row, Index column, double weight) {
          sum += weight * bands_[band].row(row)[column];
        });
        sums[ray] = static_cast<float>(sum);
      }
      integrals.col(band).head(plan.rays) = sums;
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

  void back_project(const ViewPlan& plan) {
    const float* scaled = plan.all_delicate ? nullptr : scale_values(plan);
    for (Index band = share_.begin; band < share_.end; ++band) {
      if (!plan.all_delicate) {
        kernels_.back_for(plan)(plan, scaled, bands_[band]);
      }
      for (const DelicateRay& each : plan.delicate) {
        const double value = own_.values[each.ray];
        each.track.walk(rows_of(band), {0, size_}, [&](Index row, Index column, double weight) {
          bands_[band].row(row)[column] += static_cast<float>(weight * value);
        });
      }
    }
  }

 private:
  /// Without those that only fill up the last quad.
  [[nodiscard]] Range rows_of(Index band) const {
    return {bands_[band].rows().begin, std::min(bands_[band].rows().end, size_)};
  }

  template <class Visit>
  void for_own_rows(const Visit& visit) {
    for (Index band = share_.begin; band < share_.end; ++band) {
      for (Index row = rows_of(band).begin; row < rows_of(band).end; ++row) {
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
    for (const DelicateRay& each : plan.delicate) {
      scaled[each.ray] = 0;
    }
    return scaled.data();
  }

  const Kernels& kernels_;
  std::vector<PaddedImage>& bands_;
  PassMemory::OfThread& own_;
  Range share_;
  Index size_;
};

}  // namespace

void run_band_pass(const BandPass& pass, const Kernels& kernels, const Grid& grid, int most_rays) {
  thread_local PassMemory callers_memory;
  PassMemory& memory = callers_memory;
  const Index bands = count_bands(grid.size);
  const Index padded_rays = round_up(most_rays, max_lanes);
  memory.prepare(grid.size, padded_rays);

  Barrier barrier;
  parallel(bands, [&](const Worker& worker) {
    BandWorker own(kernels, memory, worker);
    own.read(pass.input);
    Index turn = 0;
    for (const ViewPlan* plan : pass.plans) {
      const bool exchanges = pass.output != nullptr || turn % worker.team == worker.id;
      if (pass.input != nullptr) {
        const Index length = padded_rays + guard_floats;
        Eigen::Map<Eigen::MatrixXf> integrals(&memory.integrals[turn % 2 * bands * length], length,
                                              bands);
        own.project(*plan, integrals);
        barrier.wait(worker);
        if (exchanges) {
          own.add_up(*plan, integrals);
        }
      }
      if (exchanges) {
        pass.exchange(*plan, own.values());
      }
      if (pass.output != nullptr) {
        own.back_project(*plan);
      }
      ++turn;
    }
    if (pass.output != nullptr) {
      own.write(*pass.output);
    }
  });
}

}  // namespace suptomo
