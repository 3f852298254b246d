// The basic algorithms for l ≤ A x ≤ u. With the relaxation λ, and the way p_i(x) from x to the
// nearest point that meets row i, which is 0 unless that row is violated:
//
//     sequential:    x += λ p_i(x), for one row after another
//     blocks:        x += λ × the mean of p_i(x) over a block's violated rows, block after block
//     simultaneous:  the same with one block
//     extrapolated:  x += λ (Σ ‖p_i‖² / ‖Σ p_i‖²) Σ p_i(x)
//     strings:       x = the mean of the sequential results from x, each over one string of rows
//     ART3+:         x += 2 p_i(x), or to the middle between the bounds if that is nearer
//
// Each pass ends by clipping x to the box.
//
// Sources: Agmon (1954), and Motzkin and Schoenberg (1954), for the relaxation method; Aharoni and
// Censor (1989) for blocks; Pierra (1984) for extrapolation; Censor, Elfving and Herman (2001) for
// strings; Herman and Chen (2008) for ART3+.

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "solvers/inequalities/row_visits.hpp"
#include "solvers/inequalities/steered_run.hpp"

namespace suptomo {
namespace {

using Finding = RowVisits::Finding;

/// A pass through the rows that are due, in consecutive parts.
class RowMethod : public Algorithm {
 public:
  RowMethod(const Inequalities& inequalities, const InequalityOptions& options, int parts)
      : visits_(inequalities, options),
        columns_(inequalities.system().columns()),
        options_(options.basic),
        parts_(parts) {
    require_within("blocks", parts, 1, 1e9);
    parts_ = static_cast<int>(std::clamp<Index>(visits_.places(), 1, parts));
  }

  [[nodiscard]] Vector start() const final {
    visits_.reset();
    Vector x = Vector::Zero(columns_);
    clip(x);
    return x;
  }

  void apply(Vector& x) override {
    for (int block = 0; block < blocks(); ++block) {
      apply_block(x, block);
    }
  }

  [[nodiscard]] int blocks() const override { return parts_; }

  void apply_block(Vector& x, int block) final {
    if (block == 0) {
      begin_pass(x);
    }
    update(x, block);
    if (block + 1 == blocks()) {
      clip(x);
    }
  }

  void keep_state(const Archive& archive) final { visits_.keep_state(archive); }
  void tally_in(Vector* pushes) { visits_.pushes = pushes; }

 protected:
  /// Takes the step for one block.
  virtual void update(Vector& x, int block) = 0;

  void begin_pass(const Vector& x) {
    require_size("x", x, columns_);
    visits_.choose_due(x);
  }

  /// Projects onto these rows in turn.
  void relax(Vector& x, std::span<const int> places) {
    visits_.for_violated(places, x, [&](int place, const Finding& found) {
      visits_.add(place, relaxation() * found.gain * found.shortfall, x);
    });
  }

  void clip(Vector& x) const { clamp_values(x, lower(), upper()); }
  [[nodiscard]] float lower() const { return static_cast<float>(options_.lower); }
  [[nodiscard]] float upper() const { return static_cast<float>(options_.upper); }
  [[nodiscard]] float relaxation() const { return static_cast<float>(options_.relaxation); }
  [[nodiscard]] int parts() const { return parts_; }
  RowVisits& visits() { return visits_; }

 private:
  /// It is mutable because start() forgets an earlier run.
  mutable RowVisits visits_;
  Index columns_;
  AlgorithmOptions options_;
  int parts_;
};

class SequentialRelaxation final : public RowMethod {
 public:
  using RowMethod::RowMethod;

  void apply(Vector& x) override {
    begin_pass(x);
    relax(x, visits().due(0, 1));
    clip(x);
  }

 private:
  void update(Vector& x, int block) override { relax(x, visits().due(block, parts())); }
};

class BlockRelaxation final : public RowMethod {
 public:
  BlockRelaxation(const Inequalities& inequalities, const InequalityOptions& options, int parts)
      : RowMethod(inequalities, options, parts),
        extrapolates_(options.algorithm == InequalityAlgorithm::extrapolated) {}

 private:
  void update(Vector& x, int block) override {
    sum_.setZero(x.size());
    double violated = 0;
    double squared_lengths = 0;
    visits().for_violated(visits().due(block, parts()), x, [&](int place, const Finding& found) {
      visits().add(place, found.gain * found.shortfall, sum_);
      squared_lengths += static_cast<double>(found.gain) * found.shortfall * found.shortfall;
      ++violated;
    });
    const double squared_sum = violated > 0 ? dot(sum_, sum_) : 0;
    if (squared_sum > 0) {
      const double factor = extrapolates_ ? squared_lengths / squared_sum : 1 / violated;
      add_scaled(x, static_cast<float>(relaxation() * factor), sum_, x);
    }
  }

  bool extrapolates_;
  Vector sum_;
};

class StringRelaxation final : public RowMethod {
 public:
  using RowMethod::RowMethod;

  [[nodiscard]] int blocks() const override { return 1; }

 private:
  void update(Vector& x, int /*block*/) override {
    change_.setZero(x.size());
    for (int string = 0; string < parts(); ++string) {
      end_ = x;
      relax(end_, visits().due(string, parts()));
      change_ += end_ - x;
    }
    x += change_ / static_cast<float>(parts());
  }

  Vector end_;
  Vector change_;
};

/// A pass goes through all rows, and then again and again through those that were violated, until
/// none of them is. The sides of the box count as further rows.
class Art3Plus final : public RowMethod {
 public:
  using RowMethod::RowMethod;

 private:
  /// Inequalities that conflict would keep a pass going for ever.
  static constexpr int most_rounds = 20;

  static float reflection(float shortfall, float width) {
    const float size = std::abs(shortfall);
    return std::copysign(size + std::min(size, std::max(width, 0.0F) / 2), shortfall);
  }

  void reflect_into_box(Vector& x) const {
    for (float& value : x) {
      value += reflection(std::clamp(value, lower(), upper()) - value, upper() - lower());
    }
  }

  void update(Vector& x, int /*block*/) override {
    const auto reflect = [&](int place, const Finding& found) {
      visits().add(place, found.gain * reflection(found.shortfall, found.width), x);
      violated_.push_back(place);
    };
    violated_.clear();
    visits().for_violated(visits().due(0, 1), x, reflect);
    reflect_into_box(x);
    for (int round = 1; round < most_rounds && !violated_.empty(); ++round) {
      again_.swap(violated_);
      violated_.clear();
      for (const int place : again_) {
        if (const Finding found = visits().revisit(place, x); found.shortfall != 0) {
          reflect(place, found);
        }
      }
      reflect_into_box(x);
    }
  }

  std::vector<int> violated_;
  std::vector<int> again_;
};

std::unique_ptr<RowMethod> row_method(const Inequalities& inequalities,
                                      const InequalityOptions& options) {
  options.validate();
  const int blocks = options.basic.blocks.value_or(64);
  switch (options.algorithm) {
    case InequalityAlgorithm::sequential:
      return std::make_unique<SequentialRelaxation>(inequalities, options, blocks);
    case InequalityAlgorithm::blocks:
      return std::make_unique<BlockRelaxation>(inequalities, options, blocks);
    case InequalityAlgorithm::simultaneous:
    case InequalityAlgorithm::extrapolated:
      return std::make_unique<BlockRelaxation>(inequalities, options, 1);
    case InequalityAlgorithm::strings:
      return std::make_unique<StringRelaxation>(inequalities, options,
                                                options.basic.blocks.value_or(4));
    case InequalityAlgorithm::art3_plus:
      break;
  }
  return std::make_unique<Art3Plus>(inequalities, options, 1);
}

}  // namespace

std::unique_ptr<Algorithm> tallying_algorithm(const Inequalities& inequalities,
                                              const InequalityOptions& options, Vector* pushes) {
  std::unique_ptr<RowMethod> method = row_method(inequalities, options);
  // The others scale a sum of rows before they add it.
  if (options.algorithm == InequalityAlgorithm::sequential ||
      options.algorithm == InequalityAlgorithm::art3_plus) {
    method->tally_in(pushes);
  }
  return method;
}

std::unique_ptr<Algorithm> make_inequality_algorithm(const Inequalities& inequalities,
                                                     const InequalityOptions& options) {
  return row_method(inequalities, options);
}

}  // namespace suptomo
