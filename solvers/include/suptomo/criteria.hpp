#pragma once

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// A convex criterion on images of one shape.
class ImageCriterion : public Criterion {
 public:
  explicit ImageCriterion(Shape shape);

  [[nodiscard]] bool convex() const final { return true; }
  [[nodiscard]] Shape shape() const { return shape_; }

 private:
  Shape shape_;
};

/// Σ √((x − right)² + (x − below)²), over the pixels that have both neighbors.
class TotalVariation final : public ImageCriterion {
 public:
  /// What a root below 1e-20 does to the gradient.
  enum class Direction {
    nonascending,  ///< all three of its pixels get 0
    subgradient    ///< only that term is dropped
  };

  explicit TotalVariation(Shape shape, Direction direction = Direction::nonascending);

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
  std::optional<std::int64_t> steer(Vector& x, const StepSizes& sizes) const override;

 private:
  Direction direction_;
};

/// Σ |x − right| + |x − below|, over the same pixels.
class AnisotropicVariation final : public ImageCriterion {
 public:
  using ImageCriterion::ImageCriterion;

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
};

/// Total variation with each root r replaced by r²/2δ below δ, and by r − δ/2 above.
class HuberVariation final : public ImageCriterion {
 public:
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

/// Σ x ln x, on x ≥ 0.
class NegativeEntropy final : public ImageCriterion {
 public:
  using ImageCriterion::ImageCriterion;

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;
};

/// Σ w x², with w = 1 if no weights are given.
class SquaredNorm final : public ImageCriterion {
 public:
  explicit SquaredNorm(Shape shape, Vector weights = {});

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;

 private:
  Vector weights_;
};

}  // namespace suptomo
