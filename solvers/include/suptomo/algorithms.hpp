#pragma once

// Basic algorithms and proximity functions for A x ≈ b. Each keeps a reference to the operator,
// which must outlive it, and a copy of the data. Constructors throw InputError if the data are not
// finite or do not fit the operator. A pass is one run through all the data.

#include <limits>
#include <suptomo/operators.hpp>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// The paper's proximity function: Res(x) = ‖b − A x‖.
class Residual final : public Proximity {
 public:
  Residual(const LinearOperator& system, Vector data);
  SUPTOMO_KEEPS_A_REFERENCE Residual(const LinearOperator&& system, Vector data)
      : Residual(system, std::move(data)) {}

  double value(const Vector& x) override;
  /// Computes the part of the residual that lies along the last one measured, which takes a single
  /// inner product.
  double lower_bound(const Vector& x) override;

 private:
  const LinearOperator& system_;
  Vector data_;
  Vector residual_;
  Vector back_projected_;
  bool bound_is_ready_ = false;
  double bound_offset_ = 0;
};

/// The counts that emission tomography expects of an activity x: factors × A x + background, row by
/// row. Either vector may be empty, which stands for ones and for zeros.
struct EmissionModel {
  /// Attenuation, and the detectors' efficiency.
  Vector factors{};
  /// Randoms and scatter.
  Vector background{};

  [[nodiscard]] bool is_given() const { return factors.size() + background.size() > 0; }
  /// Turns A x into the expected counts, in place.
  void expect(Vector& projection) const;
  /// Does the reverse: (counts − background) / factors, and 0 where a factor is 0.
  [[nodiscard]] Vector corrected(Vector counts) const;
  /// Throws InputError unless each vector is empty, or has a finite value of 0 or more for each
  /// row.
  void validate(Index rows) const;
};

/// The proximity function of EM: Σ b ln(b / A x) + A x − b, over the rows of A that are not zero.
/// Negative data count as 0.
class KullbackLeibler final : public Proximity {
 public:
  KullbackLeibler(const LinearOperator& system, const Vector& data);
  SUPTOMO_KEEPS_A_REFERENCE KullbackLeibler(const LinearOperator&& system, const Vector& data)
      : KullbackLeibler(system, data) {}
  /// With a model, its expected counts take the place of A x.
  KullbackLeibler(const LinearOperator& system, const Vector& data, EmissionModel model);
  KullbackLeibler(const LinearOperator&& system, const Vector& data, EmissionModel model) = delete;

  double value(const Vector& x) override;

 private:
  const LinearOperator& system_;
  Vector data_;
  EmissionModel model_;
  Vector row_sums_;
  Vector projection_;
};

/// The order in which a pass takes the views: that of efficient_order() among the views sorted by
/// their direction, or that of the data.
enum class ViewOrder { efficient, sequential };

/// Orders the numbers 0 to count − 1 so that each is far from the last few, which makes ART
/// converge much sooner. This is Herman and Meyer's order: the digits of the position, reversed, in
/// the mixed radix of the count's prime factors. A factor above 5 is itself walked in
/// golden-section steps.
std::vector<int> efficient_order(int count);

/// What the basic algorithms have in common.
struct AlgorithmOptions {
  /// The factor on each step, above 0 and below 2. Smaller values converge more slowly, and come
  /// closer to the best fit of noisy data.
  double relaxation = 1;
  /// The number of blocks, strings or subsets. Block w has the views w, w + blocks, and so on. Each
  /// algorithm says what it takes if this is not given.
  std::optional<int> blocks{};
  ViewOrder order = ViewOrder::efficient;
  /// After each pass, pixels are clipped to this box. The default is the paper's Q.
  double lower = 0;
  double upper = std::numeric_limits<double>::infinity();

  /// Throws InputError for a value that is out of range.
  void validate() const;
};

/// An algorithm whose pass goes through blocks of views in order, and then clips the image to the
/// box. To add one, derive from this and give update().
class LinearAlgorithm : public Algorithm {
 public:
  LinearAlgorithm(const LinearOperator& system, Vector data, const AlgorithmOptions& options = {},
                  int default_blocks = 1);
  SUPTOMO_KEEPS_A_REFERENCE LinearAlgorithm(const LinearOperator&& system, Vector data,
                                            const AlgorithmOptions& options = {},
                                            int default_blocks = 1)
      : LinearAlgorithm(system, std::move(data), options, default_blocks) {}

  /// Gives what set_start() was given, and else the point of the box that is nearest to zero.
  [[nodiscard]] Vector start() const override;
  /// Sets the first iterate of later runs, which is moved into the box. An empty one undoes that.
  /// Throws InputError unless it is finite and has a value for each column.
  void set_start(Vector start);
  void apply(Vector& x) override;
  [[nodiscard]] int blocks() const override { return static_cast<int>(blocks_.size()); }
  void apply_block(Vector& x, int block) override;

  /// Gives the algorithm's pace: how far one of its passes moves the image, as a fraction of an ART
  /// sweep with the same relaxation. Automatic steering gives a slower algorithm more passes.
  [[nodiscard]] virtual double pace() const;
  /// Changes the relaxation of all later passes. Automatic steering and ASD-POCS do so as they go.
  void set_relaxation(double relaxation) { options_.relaxation = relaxation; }
  [[nodiscard]] double relaxation() const { return options_.relaxation; }
  [[nodiscard]] const LinearOperator& system() const { return system_; }
  [[nodiscard]] const Vector& data() const { return data_; }

 protected:
  /// Takes the step for the block that consists of these views.
  virtual void update(Vector& x, std::span<const int> views) = 0;

  [[nodiscard]] bool has_given_start() const { return start_.size() > 0; }
  /// Moves each pixel into the box.
  void clip(Vector& x) const;
  /// Gives the views of a block. Blocks are numbered in the order of a pass.
  [[nodiscard]] std::span<const int> views_of(int block) const { return blocks_.at(block); }
  /// Gives the views of all blocks, in the order of a pass.
  [[nodiscard]] std::span<const int> pass_order() const { return pass_order_; }

 private:
  const LinearOperator& system_;
  Vector data_;
  AlgorithmOptions options_;
  Vector start_;
  std::vector<std::vector<int>> blocks_;
  std::vector<int> pass_order_;
};

/// The paper's algorithm R. For each block, x += (1/L) Σ (b_i − ⟨a_i, x⟩) a_i / ‖a_i‖², over the
/// block's L nonzero rows. By default each view is a block.
class BlockProjections final : public LinearAlgorithm {
 public:
  BlockProjections(const LinearOperator& system, Vector data, const AlgorithmOptions& options = {});
  SUPTOMO_KEEPS_A_REFERENCE BlockProjections(const LinearOperator&& system, Vector data,
                                             const AlgorithmOptions& options = {})
      : BlockProjections(system, std::move(data), options) {}

  void apply(Vector& x) override;
  [[nodiscard]] double pace() const override;

 private:
  void update(Vector& x, std::span<const int> views) override;

  Vector gains_;
  Vector residual_;
  Vector change_;
};

/// The algebraic reconstruction technique, or Kaczmarz's method. For one row after another, x +=
/// (b_i − ⟨a_i, x⟩) a_i / ‖a_i‖². By default each view is a block.
class Art : public LinearAlgorithm {
 public:
  /// A row whose ‖a‖² is below `damp_below` times the mean is divided by that instead, so that rays
  /// through a corner of the grid do not count for more than the others.
  Art(const LinearOperator& system, Vector data, const AlgorithmOptions& options = {},
      double damp_below = 0);
  SUPTOMO_KEEPS_A_REFERENCE Art(const LinearOperator&& system, Vector data,
                                const AlgorithmOptions& options = {}, double damp_below = 0)
      : Art(system, std::move(data), options, damp_below) {}

  void apply(Vector& x) override;
  [[nodiscard]] double pace() const override { return 1; }

 protected:
  void update(Vector& x, std::span<const int> views) override;

 private:
  Vector gains_;
};

/// A pass is the mean of several ART sweeps from the same point, each over one string of views. By
/// default there are four strings.
class StringAveraging final : public Art {
 public:
  StringAveraging(const LinearOperator& system, Vector data, AlgorithmOptions options = {},
                  double damp_below = 0);
  SUPTOMO_KEEPS_A_REFERENCE StringAveraging(const LinearOperator&& system, Vector data,
                                            AlgorithmOptions options = {}, double damp_below = 0)
      : StringAveraging(system, std::move(data), options, damp_below) {}

  void apply(Vector& x) override;
  [[nodiscard]] int blocks() const override { return 1; }
  void apply_block(Vector& x, int /*block*/) override { apply(x); }
  [[nodiscard]] double pace() const override { return 1.0 / Art::blocks(); }

 private:
  Vector end_;
  Vector change_;
};

/// Diagonally relaxed orthogonal projections. For each block, x += D Σ (b_i − ⟨a_i, x⟩) a_i /
/// ‖a_i‖², where D divides each pixel by the most rows of a block that meet it. By default there is
/// one block.
class Drop final : public LinearAlgorithm {
 public:
  Drop(const LinearOperator& system, Vector data, const AlgorithmOptions& options = {});
  Drop(const LinearOperator&& system, Vector data, const AlgorithmOptions& options = {}) = delete;

 private:
  void update(Vector& x, std::span<const int> views) override;

  Vector gains_;
  Vector inverse_row_counts_;
  Vector residual_;
  Vector change_;
};

/// Landweber's method, x += Aᵀ (b − A x) / ‖A‖². It needs only products with all of A and Aᵀ, whose
/// weights may have any sign. It has one block.
class Landweber final : public LinearAlgorithm {
 public:
  Landweber(const LinearOperator& system, Vector data, AlgorithmOptions options = {});
  Landweber(const LinearOperator&& system, Vector data, AlgorithmOptions options = {}) = delete;

  [[nodiscard]] double pace() const override { return pace_; }

 private:
  void update(Vector& x, std::span<const int> views) override;

  double step_;
  double pace_;
  Vector residual_;
  Vector change_;
};

/// For each block, x += C Aᵀ R (b − A x), where R and C divide by the block's row and column sums.
/// By default each view is a block, which is SART; a single block is SIRT. The operator must have
/// no negative weights.
class Sart final : public LinearAlgorithm {
 public:
  Sart(const LinearOperator& system, Vector data, const AlgorithmOptions& options = {});
  SUPTOMO_KEEPS_A_REFERENCE Sart(const LinearOperator&& system, Vector data,
                                 const AlgorithmOptions& options = {})
      : Sart(system, std::move(data), options) {}

 private:
  void update(Vector& x, std::span<const int> views) override;

  Vector inverse_row_sums_;
  std::map<int, Vector> inverse_column_sums_;
  Vector residual_;
  Vector change_;
};

/// For each block, x is multiplied by C Aᵀ (b / A x), where C divides by the column sums. One
/// block, the default, is ML-EM, and several are ordered-subsets EM. Negative data count as 0.
/// Pixels are first lifted to a tiny positive value, since a zero would stay zero for ever.
class ExpectationMaximization final : public LinearAlgorithm {
 public:
  ExpectationMaximization(const LinearOperator& system, const Vector& data,
                          const AlgorithmOptions& options = {});
  SUPTOMO_KEEPS_A_REFERENCE ExpectationMaximization(const LinearOperator&& system,
                                                    const Vector& data,
                                                    const AlgorithmOptions& options = {})
      : ExpectationMaximization(system, data, options) {}
  /// With a model, x is multiplied by Aᵀ (f b / (f A x + r)) / Aᵀ f, for its factors f and its
  /// background r. data() then gives the corrected counts.
  ExpectationMaximization(const LinearOperator& system, const Vector& counts,
                          const AlgorithmOptions& options, EmissionModel model);
  ExpectationMaximization(const LinearOperator&& system, const Vector& counts,
                          const AlgorithmOptions& options, EmissionModel model) = delete;

  /// By default this is the constant image whose projections have the same sum as the data.
  [[nodiscard]] Vector start() const override;

 private:
  void update(Vector& x, std::span<const int> views) override;

  EmissionModel model_;
  /// It is empty without a model, since data() then holds the counts.
  Vector counts_;
  float mean_value_ = 0;
  std::map<int, Vector> inverse_column_sums_;
  Vector ratios_;
  Vector change_;
};

/// Conjugate gradients on the normal equations. The gradient is taken afresh at each point and the
/// step is an exact line search, so a perturbation does no harm. It has no blocks and no box.
class ConjugateGradients final : public LinearAlgorithm {
 public:
  ConjugateGradients(const LinearOperator& system, Vector data, double relaxation = 1);
  SUPTOMO_KEEPS_A_REFERENCE ConjugateGradients(const LinearOperator&& system, Vector data,
                                               double relaxation = 1)
      : ConjugateGradients(system, std::move(data), relaxation) {}

  /// Also forgets the direction of an earlier run.
  [[nodiscard]] Vector start() const override;
  void keep_state(const Archive& archive) override;

 private:
  void update(Vector& x, std::span<const int> views) override;

  mutable Vector direction_;
  mutable Vector projected_direction_;
  Vector residual_;
  Vector descent_;
  Vector projected_descent_;
};

/// Runs the paper's superiorization with Res as the proximity function.
Result superiorize(LinearAlgorithm& algorithm, const Criterion& criterion,
                   const SuperiorizeOptions& options, const Monitor& monitor = {});

}  // namespace suptomo
