#pragma once

#include <suptomo/operators.hpp>
#include <suptomo/volume_geometry.hpp>

namespace suptomo {

/// Another operator, whose unknowns form a volume in the order of files. It gets criteria in three
/// dimensions.
class ShapedOperator final : public LinearOperator {
 public:
  /// `packed` is the inner operator's grid, if that keeps its volume packed. The inner operator
  /// must outlive this.
  ShapedOperator(const LinearOperator& inner, std::vector<int> lengths,
                 std::optional<VolumeGrid> packed = {})
      : inner_(inner), lengths_(std::move(lengths)), packed_(packed) {}

  [[nodiscard]] Index rows() const override { return inner_.rows(); }
  [[nodiscard]] Index columns() const override { return inner_.columns(); }
  [[nodiscard]] int views() const override { return inner_.views(); }
  [[nodiscard]] std::vector<int> unknown_lengths() const override { return lengths_; }
  [[nodiscard]] Shape detector_lines() const override { return inner_.detector_lines(); }
  [[nodiscard]] Vector squared_row_norms() const override { return inner_.squared_row_norms(); }
  [[nodiscard]] bool has_cheap_rows() const override { return inner_.has_cheap_rows(); }
  [[nodiscard]] bool has_only_nonnegative_weights() const override {
    return inner_.has_only_nonnegative_weights();
  }
  [[nodiscard]] double typical_solution_value(const Vector& data) const override {
    return inner_.typical_solution_value(data);
  }
  [[nodiscard]] std::vector<int> views_by_direction() const override {
    return inner_.views_by_direction();
  }
  [[nodiscard]] std::shared_ptr<const RowActions> row_actions() const override {
    return packed_ ? LinearOperator::row_actions() : inner_.row_actions();
  }

  void row(Index index, std::vector<Weight>& weights) const override {
    inner_.row(index, weights);
    for (Weight& weight : weights) {
      if (packed_) {
        weight.column = static_cast<int>(weight.column % packed_->slices * packed_->plane.pixels() +
                                         weight.column / packed_->slices);
      }
    }
  }
  void forward_views(std::span<const int> chosen, const Vector& image,
                     Vector& data) const override {
    inner_.forward_views(chosen, packed_ ? packed_->pack(image) : image, data);
  }
  void back_views(std::span<const int> chosen, const Vector& data, Vector& image) const override {
    inner_.back_views(chosen, data, image);
    unpack(image);
  }
  void sweep(const Sweep& update, Vector& image) const override {
    if (packed_) {
      image = packed_->pack(image);
    }
    inner_.sweep(update, image);
    unpack(image);
  }

 private:
  void unpack(Vector& image) const {
    if (packed_) {
      image = packed_->unpack(image);
    }
  }

  const LinearOperator& inner_;
  std::vector<int> lengths_;
  std::optional<VolumeGrid> packed_;
};

}  // namespace suptomo
