#pragma once

// Steering with an algorithm, a criterion or a denoiser of your own, whose scale is not known.

#include <suptomo/algorithms.hpp>

namespace suptomo {

/// Lets automatic_steering() take any algorithm P that fits noisy data. A pass with the relaxation
/// λ is x += λ (P x − x), kept within the range of P x, and so within any box of P's.
class RelaxedAlgorithm final : public Algorithm {
 public:
  /// Applies P a few times, to learn its pace and the size of a typical pixel. So P should not
  /// count its calls. It must outlive this.
  explicit RelaxedAlgorithm(Algorithm& inner);
  /// Use this one if P fits A x ≈ data. A share of a full sweep of ART does not lead to the least
  /// Res, as a sweep with a small relaxation does. So up to three quarters of a short step then go
  /// along Res's own gradient. The operator must outlive this too.
  RelaxedAlgorithm(Algorithm& inner, const LinearOperator& system, const Vector& data);
  RelaxedAlgorithm(Algorithm& inner, const LinearOperator&& system, const Vector& data) = delete;

  [[nodiscard]] Vector start() const override { return inner_.start(); }
  void apply(Vector& x) override;
  void keep_state(const Archive& archive) override { inner_.keep_state(archive); }

  /// These are as in LinearAlgorithm.
  void set_relaxation(double relaxation) { relaxation_ = relaxation; }
  [[nodiscard]] double pace() const { return pace_; }
  [[nodiscard]] double typical_value() const { return typical_value_; }

 private:
  Algorithm& inner_;
  double relaxation_ = 1;
  double typical_value_;
  double pace_;
  std::unique_ptr<Landweber> descent_;
  Vector applied_;
};

/// Makes the automatic steering of solvers.hpp for such an algorithm. Both parts must outlive it.
std::unique_ptr<Steering> automatic_steering(RelaxedAlgorithm& algorithm,
                                             const Criterion& criterion, double epsilon);
std::unique_ptr<Steering> automatic_steering(RelaxedAlgorithm& algorithm,
                                             const Criterion&& criterion, double epsilon) = delete;

/// Gives a criterion a proximal map that suits automatic_steering(), whatever the criterion's scale
/// is. The weight w of a step becomes about the distance by which it moves a typical pixel. A
/// criterion without a proximal map takes a few gradient steps instead. It must outlive the result.
std::unique_ptr<Criterion> with_scaled_steps(const Criterion& criterion);
std::unique_ptr<Criterion> with_scaled_steps(const Criterion&& criterion) = delete;

/// Removes noise from an image, in place. The strength is the standard deviation of that noise, in
/// the image's unit.
using Denoiser = std::function<void(Vector& image, double strength)>;

/// Lets a denoiser stand for a criterion in automatic_steering(), which chooses its strength and
/// bounds its steps by a summable sequence. `typical_value` is the size of a typical pixel, as
/// LinearOperator::typical_solution_value() gives it. The criterion's value is always 0.
std::unique_ptr<Criterion> denoiser_criterion(Denoiser denoiser, double typical_value);

struct DenoisingOptions {
  /// The strength that the denoiser gets. By default it is a twentieth of the root mean square of
  /// the first iterate that is not zero.
  std::optional<double> strength{};
  /// The bound on the length of the first step. By default it is that step's own length.
  std::optional<double> first_step{};
  /// The factor on that bound in each iteration, above 0 and below 1.
  double step_decay = 0.97;

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// Makes the plug-and-play steering for any basic algorithm. Before each iteration it moves toward
/// the denoised image, by at most a length that falls geometrically. So the steps are summable, and
/// a perturbation-resilient algorithm still ends ε-compatible.
std::unique_ptr<Steering> denoising_steering(Denoiser denoiser,
                                             const DenoisingOptions& options = {});

}  // namespace suptomo
