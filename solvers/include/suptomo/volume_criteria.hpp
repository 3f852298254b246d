#pragma once

#include <array>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// Total variation and its kin in three dimensions. Each voxel has a vector d of three differences,
/// to its next neighbor along each axis. At the volume's edge, a missing difference is 0. A volume
/// of another size is an InputError.
class VolumeVariation final : public Criterion {
 public:
  enum class Form {
    /// Σ |d|. Where |d| is below 1e-20, all voxels of that term get the derivative 0, which makes
    /// the gradient the paper's nonascending direction.
    total,
    /// The same sum, but such a term is only dropped from the gradient.
    subgradient,
    /// Σ |d₁| + |d₂| + |d₃|.
    anisotropic,
    /// Σ |d|²/2δ below δ, and |d| − δ/2 above.
    huber
  };

  /// `lengths` are those of the axes, with the fastest last. For a packed volume they are its rows,
  /// columns and slices. Only Huber's form uses `delta`.
  explicit VolumeVariation(std::array<int, 3> lengths, Form form = Form::total, double delta = 0);

  [[nodiscard]] double value(const Vector& x) const override;
  void gradient(const Vector& x, Vector& result) const override;
  [[nodiscard]] bool convex() const override { return true; }
  [[nodiscard]] std::unique_ptr<ProximalMap> proximal_map() const override;

 private:
  std::array<int, 3> lengths_;
  Form form_;
  double delta_;
};

}  // namespace suptomo
