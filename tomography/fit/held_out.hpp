#pragma once

// The weight μ of the criterion is chosen by held-out rays. Some rays are left out of the fit, μ is
// halved again and again, and the μ is kept whose image predicts those rays best. Too large a μ
// erases detail that they saw, and too small a one fits noise that they did not.

#include <suptomo/geometry.hpp>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// What a ray serves for while μ is chosen. A scored one is held out too.
enum class RayRole : std::uint8_t { fitted, held_out, scored };

/// Gives each ray's role. In a stack, a whole column of the detector shares it.
std::vector<RayRole> held_out_roles(Shape sinogram);

/// Halves μ until the score has failed to improve twice.
class WeightSearch final : public Stateful {
 public:
  /// `gradient_noise` is the deviation of what noise adds to a pixel's gradient.
  WeightSearch(double first, double gradient_noise) : first_(first), plateau_(2 * gradient_noise) {}

  [[nodiscard]] bool goes_on() const;
  /// Gives the μ to try now.
  [[nodiscard]] double next() const { return std::ldexp(first_, -static_cast<int>(tried_)); }
  /// Takes that μ's score. Lower is better.
  void add(double score);
  [[nodiscard]] int tried() const { return static_cast<int>(tried_); }
  [[nodiscard]] double best() const;
  [[nodiscard]] double best_score() const { return scores_.at(best_); }
  void keep_state(const Archive& archive) override;

 private:
  static constexpr int most_halvings = 18;

  double first_;
  /// Above this μ, a faint object gives the same score for every μ.
  double plateau_;
  std::array<double, most_halvings + 1> scores_{};
  std::int64_t tried_ = 0;
  std::int64_t best_ = 0;
};

/// The μ that predicts rays best is smaller than the one that gives the best image, because a ray
/// averages the image's errors away. This makes up for that. It also lifts the result toward
/// `quiet`, the μ below which noise leaves specks, because held-out rays hardly mind those.
double weight_for_image(const ScanGeometry& geometry, const Grid& grid, double predicting,
                        double quiet);

}  // namespace suptomo
