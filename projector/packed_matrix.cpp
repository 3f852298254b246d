#include "projector/packed_matrix.hpp"

#include "core/cache.hpp"
#include "core/require.hpp"
#include "core/scratch.hpp"
#include "projector/rows.hpp"

namespace suptomo {
namespace {

/// Fewer stored weights than this are not worth another thread.
constexpr Index weights_per_thread = 100'000;
/// A back-projection is cut into at most this many pieces, each with a sum of its own.
constexpr Index most_back_pieces = 16;

void read_sorted(const PackedMatrix::RowSource& source, Index row, std::vector<Weight>& weights) {
  source(row, weights);
  if (!std::ranges::is_sorted(weights, {}, &Weight::column)) {
    std::ranges::stable_sort(weights, {}, &Weight::column);
  }
}

/// Counts the groups of a row, if each has this many columns.
Index count_groups(const std::vector<Weight>& sorted, int group) {
  Index count = 0;
  int end = 0;
  for (const Weight& weight : sorted) {
    const bool begins = weight.column >= end;
    count += begins ? 1 : 0;
    end = begins ? weight.column + group : end;
  }
  return count;
}

}  // namespace

PackedMatrix::PackedMatrix(Index rows, Index columns, int views, const RowSource& source)
    : columns_(columns), views_(views) {
  // The layout is chosen from a sample of the rows.
  const Index stride = rows / 512 * 2 + 1;
  std::vector<Weight> weights;
  Index nonzeros = 0;
  Index groups = 0;
  for (Index row = 0; row < rows; row += stride) {
    read_sorted(source, row, weights);
    nonzeros += std::ssize(weights);
    groups += count_groups(weights, wide_group);
  }
  // With two nonzeros in a group, both layouts take about the same memory.
  group_ = columns >= wide_group && nonzeros >= 2 * groups ? wide_group : 1;
  kernels_ = sparse_row_kernels(group_);
  const Index expected = (group_ == 1 ? nonzeros : groups) * stride * 9 / 8;
  reserve_in_large_pages(starts_, rows + 1);
  reserve_in_large_pages(first_columns_, expected);
  reserve_in_large_pages(weights_, expected * group_);
  for (Index row = 0; row < rows; ++row) {
    check_interruption();
    read_sorted(source, row, weights);
    append(weights);
  }
}

void PackedMatrix::append(const std::vector<Weight>& sorted) {
  auto group = starts_.back() - 1;
  starts_.push_back(starts_.back() + count_groups(sorted, group_));
  first_columns_.resize(starts_.back());
  weights_.resize(starts_.back() * group_);
  int end = 0;
  for (const auto& [column, value] : sorted) {
    if (column >= end) {
      end = column + group_;
      // The last group must not reach beyond the last column.
      first_columns_[++group] = std::min(column, static_cast<int>(columns_) - group_);
    }
    weights_[group * group_ + column - first_columns_[group]] += static_cast<float>(value);
  }
}

SparseRow PackedMatrix::packed(Index row) const {
  const Index start = starts_[row];
  return {first_columns_.data() + start, weights_.data() + start * group_,
          starts_[row + 1] - start};
}

Index PackedMatrix::stored_in(std::span<const int> chosen) const {
  Index groups = 0;
  for (const int view : chosen) {
    groups += starts_[first_row(view + 1)] - starts_[first_row(view)];
  }
  return groups * group_;
}

float PackedMatrix::dot(Index row, const float* x) const { return kernels_.dot(packed(row), x); }

void PackedMatrix::add(Index row, float factor, float* x) const {
  kernels_.add(packed(row), factor, x);
}

void PackedMatrix::prefetch(Index soon, Index later) const {
  __builtin_prefetch(&starts_[later]);
  const auto fetch = [](const auto* values, Index count) {
    // The processor follows a longer row by itself.
    constexpr Index most_values = 256;
    constexpr Index values_per_line = 16;
    for (Index at = 0; at < std::min(count, most_values); at += values_per_line) {
      __builtin_prefetch(values + at);
    }
    __builtin_prefetch(values + count);
  };
  const SparseRow wanted = packed(soon);
  fetch(wanted.columns, wanted.count);
  fetch(wanted.weights, wanted.count * group_);
}

void PackedMatrix::row(Index index, std::vector<Weight>& weights) const {
  const SparseRow stored = packed(index);
  weights.resize(stored.count * group_);
  // A zero is written and then overwritten, since a branch on it could not be predicted.
  std::size_t count = 0;
  for (Index group = 0; group < stored.count; ++group) {
    for (int offset = 0; offset < group_; ++offset) {
      const float value = stored.weights[group * group_ + offset];
      weights[count] = {stored.columns[group] + offset, value};
      count += value != 0 ? 1 : 0;
    }
  }
  weights.resize(count);
}

void PackedMatrix::forward_views(std::span<const int> chosen, const Vector& image,
                                 Vector& data) const {
  check_call(*this, chosen, image, data);
  parallel(stored_in(chosen) / weights_per_thread, [&](const Worker& worker) {
    for (const int view : chosen) {
      check_interruption();
      // Threads take turns, because long rows tend to be neighbors.
      constexpr Index turn = 128;
      const Range range = rows_of(*this, view);
      for (Index first = range.begin + turn * worker.id; first < range.end;
           first += turn * worker.team) {
        for (Index index = first; index < std::min(first + turn, range.end); ++index) {
          data[index] = dot(index, image.data());
        }
      }
    }
  });
}

void PackedMatrix::back_views(std::span<const int> chosen, const Vector& data,
                              Vector& image) const {
  image.resize(columns_);
  check_call(*this, chosen, image, data);
  const Index pieces = std::clamp<Index>(
      stored_in(chosen) / std::max(weights_per_thread, 16 * columns_), 1, most_back_pieces);
  ScratchArray<PackedMatrix> memory(pieces * columns_);
  auto sums = (*memory).reshaped(columns_, pieces);
  parallel_for(pieces, [&](Index piece) {
    sums.col(piece).setZero();
    for (const int view : chosen) {
      const Range range = rows_of(*this, view);
      const Index end = range.begin + range.size() * (piece + 1) / pieces;
      for (Index index = range.begin + range.size() * piece / pieces; index < end; ++index) {
        if (data[index] != 0) {
          add(index, data[index], &sums(0, piece));
        }
      }
    }
  });
  image = sums.col(0);
  for (Index piece = 1; piece < pieces; ++piece) {
    image += sums.col(piece);
  }
}

void PackedMatrix::sweep(const Sweep& update, Vector& image) const {
  check_call(*this, update.views, image, update.data);
  require_size("the gains", update.gains, rows());
  ScratchArray<Sweep> memory(rows());
  Vector& projection = *memory;
  for (const int& view : update.views) {
    check_interruption();
    if (!update.row_by_row) {
      forward_views({&view, 1}, image, projection);
    }
    const Range range = rows_of(*this, view);
    for (Index index = range.begin; index < range.end; ++index) {
      const float seen = update.row_by_row ? dot(index, image.data()) : projection[index];
      add(index, static_cast<float>(correction(update, index, seen)), image.data());
    }
  }
}

Vector PackedMatrix::squared_row_norms() const {
  return Vector::NullaryExpr(rows(), [&](Index index) {
    const SparseRow stored = packed(index);
    return Vector::Map(stored.weights, stored.count * group_).squaredNorm();
  });
}

std::shared_ptr<const RowActions> PackedMatrix::row_actions() const {
  // This pointer owns nothing, since the operator outlives its actions.
  return {std::shared_ptr<void>(), static_cast<const LinearOperator::RowActions*>(this)};
}

}  // namespace suptomo
