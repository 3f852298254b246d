#pragma once

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// A convex criterion on images of one shape. An image of another size is an InputError.
class ImageCriterion : public Criterion {
 public:
  explicit ImageCriterion(Shape shape);

  [[nodiscard]] bool convex() const final { return true; }
  [[nodiscard]] Shape shape() const { return shape_; }

 private:
  Shape shape_;
};

/// The paper's criterion, TV: Σ √((x − right)² + (x − below)²), over the pixels that have both
/// neighbors. It favors flat regions with sharp edges.
class TotalVariation final : public ImageCriterion {
 public:
  /// TV has no derivative where a root vanishes. This says what a root below 1e-20 does to the
  /// gradient.
  enum class Direction {
    nonascending,  ///< All three pixels of that term get 0, as in the paper.
    subgradient    ///< Only that term is dropped.
  };

  explicit TotalVariation(Shape shape, Direction direction = Direction::nonascending);

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
  std::optional<std::int64_t> steer(Vector& x, const StepSizes& sizes) const override;

 private:
  Direction direction_;
};

/// Σ |x − right| + |x − below|, over the same pixels as TV. It favors edges along the axes.
class AnisotropicVariation final : public ImageCriterion {
 public:
  using ImageCriterion::ImageCriterion;

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
};

/// TV with each root r replaced by r²/2δ below δ, and by r − δ/2 above. It leaves gentle slopes
/// smooth, where TV would make steps of them.
class HuberVariation final : public ImageCriterion {
 public:
  /// `delta` is δ, a difference between neighboring pixels in the image's unit.
  HuberVariation(Shape shape, double delta);

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;

 private:
  double delta_;
};

/// The ℓ1 norm of the orthonormal Haar transform. Its gradient is taken in the Haar basis.
class HaarNorm final : public ImageCriterion {
 public:
  using ImageCriterion::ImageCriterion;

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
};

/// Σ x ln x, which is infinite if a pixel is negative.
class NegativeEntropy final : public ImageCriterion {
 public:
  using ImageCriterion::ImageCriterion;

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
};

/// Σ w x², with one weight w ≥ 0 for each pixel, or with w = 1 if no weights are given.
class SquaredNorm final : public ImageCriterion {
 public:
  explicit SquaredNorm(Shape shape, Vector weights = {});

  [[nodiscard]] bool is_linear_plus_squares() const override { return true; }
  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;

 private:
  Vector weights_;
};

}  // namespace suptomo
