#include "io/dataset_views.hpp"

#include <array>
#include <numeric>

namespace suptomo {
namespace {

std::vector<Index> with_length(std::vector<Index> shape, int axis, Index length) {
  shape[axis] = length;
  return shape;
}

std::vector<Index> in_order(const std::vector<Index>& values, const std::vector<int>& order) {
  std::vector<Index> ordered(values.size());
  for (std::size_t axis = 0; axis < values.size(); ++axis) {
    ordered[axis] = values[order[axis]];
  }
  return ordered;
}

class FrameSelection final : public Dataset {
 public:
  FrameSelection(DatasetPointer whole, int axis, std::vector<Index> frames)
      : Dataset(whole->name(), whole->type(),
                with_length(whole->shape(), axis, std::ssize(frames))),
        whole_(std::move(whole)),
        axis_(axis),
        frames_(std::move(frames)) {}

  [[nodiscard]] std::string identity() const override { return whole_->identity(); }
  [[nodiscard]] std::vector<Index> piece() const override { return whole_->piece(); }

  void check_present(const Slab& slab) override {
    for (const Slab& run : runs_of(slab)) {
      whole_->check_present(run);
    }
  }

  void read_slab(const Slab& slab, double* values) override {
    const std::vector<Slab> runs = runs_of(slab);
    if (runs.size() == 1) {
      return whole_->read_slab(runs.front(), values);
    }
    // As a table, a slab has one row for each combination of the axes before the selected one.
    const Index rows = Slab{{}, {slab.count.begin(), slab.count.begin() + axis_}}.size();
    auto result = Table::Map(values, rows, slab.size() / rows);
    Index column = 0;
    for (const Slab& run : runs) {
      Table part(rows, run.size() / rows);
      whole_->read_slab(run, part.data());
      result.middleCols(column, part.cols()) = part;
      column += part.cols();
    }
  }

 private:
  /// Cuts a slab into parts whose frames are neighbors in the whole array.
  [[nodiscard]] std::vector<Slab> runs_of(const Slab& slab) const {
    std::vector<Slab> runs;
    for (Index at = slab.first[axis_]; at < slab.first[axis_] + slab.count[axis_]; ++at) {
      if (runs.empty() || frames_[at] != frames_[at - 1] + 1) {
        runs.push_back(
            {with_length(slab.first, axis_, frames_[at]), with_length(slab.count, axis_, 0)});
      }
      ++runs.back().count[axis_];
    }
    return runs;
  }

  DatasetPointer whole_;
  int axis_;
  std::vector<Index> frames_;
};

class ReorderedAxes final : public Dataset {
 public:
  ReorderedAxes(DatasetPointer stored, const std::vector<int>& order)
      : Dataset(stored->name(), stored->type(), in_order(stored->shape(), order)),
        stored_(std::move(stored)),
        order_(order) {}

  [[nodiscard]] std::string identity() const override { return stored_->identity(); }
  [[nodiscard]] std::vector<Index> piece() const override {
    std::vector<Index> stored = stored_->piece();
    // A line of the stored array can be read at once, and a line of this one only value by value.
    if (stored.empty() && is_stack() && order_.back() != 2) {
      stored = {1, 1, stored_->shape().back()};
    }
    return in_order(stored, order_);
  }
  void check_present(const Slab& slab) override { stored_->check_present(as_stored(slab)); }

  void read_slab(const Slab& slab, double* values) override {
    std::vector<double> stored(slab.size());
    stored_->read_slab(as_stored(slab), stored.data());
    copy_reordered(stored.data(), slab.count, order_, values);
  }

 private:
  [[nodiscard]] Slab as_stored(const Slab& slab) const {
    Slab stored = slab;
    for (std::size_t axis = 0; axis < order_.size(); ++axis) {
      stored.first[order_[axis]] = slab.first[axis];
      stored.count[order_[axis]] = slab.count[axis];
    }
    return stored;
  }

  DatasetPointer stored_;
  std::vector<int> order_;
};

class ReversedAxis final : public Dataset {
 public:
  ReversedAxis(DatasetPointer stored, int axis)
      : Dataset(stored->name(), stored->type(), stored->shape()),
        stored_(std::move(stored)),
        axis_(axis) {}

  [[nodiscard]] std::string identity() const override { return stored_->identity(); }
  [[nodiscard]] std::vector<Index> piece() const override { return stored_->piece(); }
  void check_present(const Slab& slab) override { stored_->check_present(as_stored(slab)); }

  void read_slab(const Slab& slab, double* values) override {
    stored_->read_slab(as_stored(slab), values);
    const Index block = Slab{{}, {slab.count.begin() + axis_, slab.count.end()}}.size();
    for (Index first = 0; first < slab.size(); first += block) {
      Table::Map(values + first, slab.count[axis_], block / slab.count[axis_])
          .colwise()
          .reverseInPlace();
    }
  }

 private:
  [[nodiscard]] Slab as_stored(const Slab& slab) const {
    return {with_length(slab.first, axis_, shape()[axis_] - slab.first[axis_] - slab.count[axis_]),
            slab.count};
  }

  DatasetPointer stored_;
  int axis_;
};

std::vector<Index> without_axis(std::vector<Index> values, int axis) {
  if (!values.empty()) {
    values.erase(values.begin() + axis);
  }
  return values;
}

class DroppedAxis final : public Dataset {
 public:
  DroppedAxis(DatasetPointer stored, int axis)
      : Dataset(stored->name(), stored->type(), without_axis(stored->shape(), axis)),
        stored_(std::move(stored)),
        axis_(axis) {}

  [[nodiscard]] std::string identity() const override { return stored_->identity(); }
  [[nodiscard]] std::vector<Index> piece() const override {
    return without_axis(stored_->piece(), axis_);
  }
  void check_present(const Slab& slab) override { stored_->check_present(as_stored(slab)); }
  void read_slab(const Slab& slab, double* values) override {
    stored_->read_slab(as_stored(slab), values);
  }

 private:
  [[nodiscard]] Slab as_stored(Slab slab) const {
    slab.first.insert(slab.first.begin() + axis_, 0);
    slab.count.insert(slab.count.begin() + axis_, 1);
    return slab;
  }

  DatasetPointer stored_;
  int axis_;
};

class OffsetValues final : public Dataset {
 public:
  OffsetValues(DatasetPointer stored, std::string type, double offset)
      : Dataset(stored->name(), std::move(type), stored->shape()),
        stored_(std::move(stored)),
        offset_(offset) {}

  [[nodiscard]] std::vector<Index> piece() const override { return stored_->piece(); }
  void read_slab(const Slab& slab, double* values) override {
    stored_->read_slab(slab, values);
    Eigen::ArrayXd::Map(values, slab.size()) += offset_;
  }

 private:
  DatasetPointer stored_;
  double offset_;
};

std::vector<Index> combined(std::vector<Index> values, const std::vector<Index>& factors,
                            Index (*combine)(Index, Index)) {
  std::ranges::transform(values, factors, values.begin(), combine);
  return values;
}

class BinnedValues final : public Dataset {
 public:
  BinnedValues(DatasetPointer fine, const std::vector<Index>& factors)
      : Dataset(fine->name(), fine->type(),
                combined(fine->shape(), factors,
                         [](Index length, Index factor) { return length / factor; })),
        fine_(std::move(fine)),
        factors_(factors) {}

  [[nodiscard]] std::string identity() const override { return fine_->identity(); }
  [[nodiscard]] std::vector<Index> piece() const override {
    return combined(fine_->piece(), factors_,
                    [](Index length, Index factor) { return (length + factor - 1) / factor; });
  }
  void check_present(const Slab& slab) override { fine_->check_present(as_fine(slab)); }

  void read_slab(const Slab& slab, double* values) override {
    // A few planes are read at a time, so that the fine values need little memory.
    constexpr Index most_fine_values = Index{1} << 23;
    const Index plane_size = slab.size() / slab.count[0];
    const Index whole_piece = piece().empty() ? 1 : piece()[0];
    const Index planes =
        std::max(most_fine_values / (as_fine(slab).size() / slab.count[0]) / whole_piece,
                 Index{1}) *
        whole_piece;
    for (Index done = 0; done < slab.count[0]; done += planes) {
      read_part({with_length(slab.first, 0, slab.first[0] + done),
                 with_length(slab.count, 0, std::min(planes, slab.count[0] - done))},
                values + done * plane_size);
    }
  }

 private:
  [[nodiscard]] Slab as_fine(const Slab& slab) const {
    const auto times = [](Index length, Index factor) { return length * factor; };
    return {combined(slab.first, factors_, times), combined(slab.count, factors_, times)};
  }

  void read_part(const Slab& slab, double* values) {
    Slab fine = as_fine(slab);
    Eigen::ArrayXd means(fine.size());
    fine_->read_slab(fine, means.data());
    Index outer = 1;
    for (std::size_t axis = 0; axis < factors_.size(); ++axis) {
      outer *= slab.count[axis];
      const Index inner = means.size() / outer / factors_[axis];
      const auto blocks = Eigen::ArrayXXd::Map(means.data(), inner * factors_[axis], outer);
      Eigen::ArrayXXd sums = blocks.topRows(inner);
      for (Index part = 1; part < factors_[axis]; ++part) {
        sums += blocks.middleRows(part * inner, inner);
      }
      means = Eigen::ArrayXd::Map(sums.data(), sums.size()) / static_cast<double>(factors_[axis]);
    }
    std::ranges::copy(means, values);
  }

  DatasetPointer fine_;
  std::vector<Index> factors_;
};

}  // namespace

DatasetPointer bin_values(DatasetPointer fine, const std::vector<Index>& factors) {
  return std::make_shared<BinnedValues>(std::move(fine), factors);
}

DatasetPointer select_frames(DatasetPointer whole, int axis, std::vector<Index> frames) {
  return std::make_shared<FrameSelection>(std::move(whole), axis, std::move(frames));
}

DatasetPointer select_range(DatasetPointer whole, int axis, Index first, Index count) {
  if (count == whole->shape()[axis]) {
    return whole;
  }
  std::vector<Index> frames(count);
  std::iota(frames.begin(), frames.end(), first);
  return select_frames(std::move(whole), axis, std::move(frames));
}

DatasetPointer reorder_axes(DatasetPointer stored, const std::vector<int>& order) {
  return std::make_shared<ReorderedAxes>(std::move(stored), order);
}

void copy_reordered(const double* stored, const std::vector<Index>& count,
                    const std::vector<int>& order, double* values) {
  std::array<Index, 3> lengths = {1, 1, 1};
  std::array<Index, 3> strides = {1, 1, 1};
  for (std::size_t axis = 0; axis < count.size(); ++axis) {
    lengths.at(axis) = count[axis];
    for (std::size_t other = 0; other < count.size(); ++other) {
      strides.at(axis) *= order[other] > order[axis] ? count[other] : 1;
    }
  }
  for (Index outer = 0; outer < lengths[0]; ++outer) {
    for (Index middle = 0; middle < lengths[1]; ++middle) {
      for (Index inner = 0; inner < lengths[2]; ++inner) {
        *values++ = stored[outer * strides[0] + middle * strides[1] + inner * strides[2]];
      }
    }
  }
}

DatasetPointer reverse_axis(DatasetPointer stored, int axis) {
  return std::make_shared<ReversedAxis>(std::move(stored), axis);
}

DatasetPointer drop_axis(DatasetPointer stored, int axis) {
  return std::make_shared<DroppedAxis>(std::move(stored), axis);
}

DatasetPointer offset_values(DatasetPointer stored, std::string type, double offset) {
  return std::make_shared<OffsetValues>(std::move(stored), std::move(type), offset);
}

DatasetPointer transpose_sinograms(const DatasetPointer& data, int slice_axis) {
  return reorder_axes(data, !data->is_stack() ? std::vector{1, 0}
                            : slice_axis == 0 ? std::vector{0, 2, 1}
                                              : std::vector{2, 1, 0});
}

}  // namespace suptomo
