#pragma once

// Basic algorithms and proximity functions for A x ≈ b. Each keeps a reference to the operator,
// which must outlive it, and a copy of the data.

#include <limits>
#include <suptomo/operators.hpp>
#include <suptomo/superiorize.hpp>

namespace suptomo {

/// Res(x) = ‖b − A x‖
class Residual final : public Proximity {
 public:
  Residual(const LinearOperator& system, Vector data);
  SUPTOMO_KEEPS_A_REFERENCE Residual(const LinearOperator&& system, Vector data)
      : Residual(system, std::move(data)) {}

  double value(const Vector& x) override;
  /// The part of the residual that lies along the last one measured: a single inner product.
  double lower_bound(const Vector& x) override;

 private:
  const LinearOperator& system_;
  Vector data_;
  Vector residual_;
  Vector back_projected_;
  bool bound_is_ready_ = false;
  double bound_offset_ = 0;
};

/// Σ b ln(b / A x) + A x − b, over the rows that are not zero. Negative data count as 0.
class KullbackLeibler final : public Proximity {
 public:
  KullbackLeibler(const LinearOperator& system, const Vector& data);
  SUPTOMO_KEEPS_A_REFERENCE KullbackLeibler(const LinearOperator&& system, const Vector& data)
      : KullbackLeibler(system, data) {}

  double value(const Vector& x) override;

 private:
  const LinearOperator& system_;
  Vector data_;
  Vector row_sums_;
  Vector projection_;
};

enum class ViewOrder { efficient, sequential };

/// Herman and Meyer's order: the digits of the position, reversed, in the mixed radix of the
/// count's prime factors. A factor above 5 is itself walked in golden-section steps.
std::vector<int> efficient_order(int count);

struct AlgorithmOptions {
  double relaxation = 1;
  /// Blocks, subsets or strings; block w has the views w, w + blocks, …. Each algorithm says what
  /// it takes if this is not given.
  std::optional<int> blocks{};
  ViewOrder order = ViewOrder::efficient;
  /// The box that pixels are clipped to after each pass: the paper's Q.
  double lower = 0;
  double upper = std::numeric_limits<double>::infinity();

  void validate() const;
};

/// Goes through blocks of views in order, then clips. Derive from it to add an algorithm.
class LinearAlgorithm : public Algorithm {
 public:
  LinearAlgorithm(const LinearOperator& system, Vector data, const AlgorithmOptions& options = {},
                  int default_blocks = 1);
  SUPTOMO_KEEPS_A_REFERENCE LinearAlgorithm(const LinearOperator&& system, Vector data,
                                            const AlgorithmOptions& options = {},
                                            int default_blocks = 1)
      : LinearAlgorithm(system, std::move(data), options, default_blocks) {}

  [[nodiscard]] Vector start() const override;
  void apply(Vector& x) override;
  [[nodiscard]] int blocks() const override { return static_cast<int>(blocks_.size()); }
  void apply_block(Vector& x, int block) override;

  /// How far a pass goes, as a fraction of an ART sweep with the same relaxation.
  [[nodiscard]] virtual double pace() const;
  void set_relaxation(double relaxation) { options_.relaxation = relaxation; }
  [[nodiscard]] double relaxation() const { return options_.relaxation; }
  [[nodiscard]] const LinearOperator& system() const { return system_; }
  [[nodiscard]] const Vector& data() const { return data_; }

 protected:
  /// The step for one block.
  virtual void update(Vector& x, std::span<const int> views) = 0;

  void clip(Vector& x) const;
  [[nodiscard]] std::span<const int> views_of(int block) const { return blocks_.at(block); }
  /// The views of all blocks, in the order of a pass.
  [[nodiscard]] std::span<const int> pass_order() const { return pass_order_; }

 private:
  const LinearOperator& system_;
  Vector data_;
  AlgorithmOptions options_;
  std::vector<std::vector<int>> blocks_;
  std::vector<int> pass_order_;
};

/// The paper's R: x += (1/L) Σ (b_i − ⟨a_i, x⟩) a_i / ‖a_i‖² over the L nonzero rows of a block.
/// One block per view.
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

/// Kaczmarz's projections on one row after another. One block per view.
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

/// The mean of ART sweeps that start from the same point, each over one string. Four strings.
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

/// For an operator without negative weights: x += C Aᵀ R (b − A x), where R and C divide by the
/// block's row and column sums. One block per view; with one block in all it is SIRT.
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

/// x *= C Aᵀ (b / A x): ML-EM, or with several blocks ordered-subsets EM. Negative data count as 0.
/// Pixels are first lifted to a tiny positive value, since a zero would stay zero for ever.
class ExpectationMaximization final : public LinearAlgorithm {
 public:
  ExpectationMaximization(const LinearOperator& system, const Vector& data,
                          const AlgorithmOptions& options = {});
  SUPTOMO_KEEPS_A_REFERENCE ExpectationMaximization(const LinearOperator&& system,
                                                    const Vector& data,
                                                    const AlgorithmOptions& options = {})
      : ExpectationMaximization(system, data, options) {}

  [[nodiscard]] Vector start() const override;

 private:
  void update(Vector& x, std::span<const int> views) override;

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

/// Superiorizes up to Res ≤ ε.
Result superiorize(LinearAlgorithm& algorithm, const Criterion& criterion,
                   const SuperiorizeOptions& options, const Monitor& monitor = {});

}  // namespace suptomo
