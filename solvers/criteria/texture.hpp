#pragma once

// A criterion for real objects, whose texture total variation alone would flatten. With x in units
// of a typical pixel, it is
//
//     φ = TV + α Σ ρ ln(1 + E / ρ) / 25 + β Σ √(det J) / (λ + √(trace J)).
//
// The first sum is over all patches of 5 × 5 pixels. A patch's size is E = Σ κ |c| / (κ + |c|),
// over the coefficients c of its cosine transform, without the mean. So small coefficients vanish
// and large ones stay, and a patch that is full of detail is left nearly alone.
//
// The second sum is over the pixels' corners. J is the structure tensor, the outer product of the
// gradient with itself, blurred over 3 × 3 corners. Its determinant is 0 where the gradients are
// parallel, so this term smooths along an edge and not across it.
//
// The image is mirrored at its borders. In a volume, both sums are the mean over the three families
// of planes along the axes.
//
// Sources: O. G. Guleryuz, "Weighted averaging for denoising with overcomplete dictionaries", IEEE
// Transactions on Image Processing 16 (2007); S. Lefkimmiatis and others, "Structure tensor total
// variation", SIAM Journal on Imaging Sciences 8 (2015).

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// The two sums of φ, without TV.
class TextureTerms {
 public:
  /// `lengths` are those of an image or of a volume, with the fastest axis last.
  TextureTerms(const std::vector<int>& lengths, double typical_value);

  [[nodiscard]] double typical_value() const { return typical_value_; }
  [[nodiscard]] double value(const Vector& x) const;
  /// Adds `factor` times the step of this weight to `result`, which must not be x. The step is the
  /// weight times the gradient, but no part of it goes beyond the minimum of its term.
  void add_step(const Vector& x, double weight, float factor, Vector& result) const;
  /// Takes that step downhill.
  void descend(Vector& x, double weight) const;
  /// Does the same in a third of the time for a volume, whose families of planes take turns.
  void descend_in_turn(Vector& x, double weight, Index turn) const;

  /// Parallel planes, with the distances in memory between neighbors.
  struct Planes {
    Index count = 1;
    Shape shape;
    Index plane_stride = 0;
    Index row_stride = 0;
    Index column_stride = 1;
  };

 private:
  std::vector<Planes> families_;
  Index size_ = 1;
  double typical_value_;
};

/// Makes φ from a total variation of the same lengths. It is not convex, and its proximal map is
/// approximate.
std::unique_ptr<Criterion> texture_criterion(std::unique_ptr<Criterion> variation,
                                             TextureTerms terms);

}  // namespace suptomo
