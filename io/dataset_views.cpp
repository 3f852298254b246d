#include "io/dataset_views.hpp"

#include <array>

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
    // As a table, a slab has one row for each combination of the axes before the selected one.
    const Index rows = Slab{{}, {slab.count.begin(), slab.count.begin() + axis_}}.size();
    auto result = Table::Map(values, rows, slab.size() / rows);
    Index column = 0;
    for (const Slab& run : runs_of(slab)) {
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
    return in_order(stored_->piece(), order_);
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

}  // namespace

DatasetPointer select_frames(DatasetPointer whole, int axis, std::vector<Index> frames) {
  return std::make_shared<FrameSelection>(std::move(whole), axis, std::move(frames));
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

}  // namespace suptomo
