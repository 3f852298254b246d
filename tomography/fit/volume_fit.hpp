#pragma once

#include "solvers/steering/stall.hpp"
#include "tomography/calibrate/survey.hpp"
#include "tomography/fit/held_out.hpp"
#include "tomography/fit/stack_art.hpp"

namespace suptomo {

/// The default method for a volume: it chooses the criterion's weight, and fits the flaws along
/// with the voxels. It is the steering of its own run.
class VolumeFit final : public Steering {
 public:
  /// `grid` is the one that was asked for. If `automatic`, the data decide on rings and drift. A
  /// given `weight` is not searched for. The stack must outlive this.
  VolumeFit(const WeightedStack& stack, const VolumeGrid& grid, const StackSurvey& survey,
            bool automatic, const Recipe& options, std::optional<double> weight = {});

  /// Makes the fit, once. Its iterates and its result lie on the widened grid.
  Result run(const Monitor& monitor);

  /// Gives the bound on the weighted residual. It is 0 until it has been chosen.
  [[nodiscard]] double epsilon() const { return epsilon_; }
  /// Guesses the passes of the whole run.
  [[nodiscard]] int likely_passes() const;
  /// These three say what has been decided and found so far.
  [[nodiscard]] FitPlan plan() const;
  [[nodiscard]] std::vector<FoundFlaw> found_artifacts() const;
  [[nodiscard]] std::optional<Warning> misfit_warning() const;

  void perturb(Vector& x) override;
  [[nodiscard]] bool needs_proximity() const override { return true; }
  Verdict review(const Iteration& iteration) override;
  void keep_state(const Archive& archive) override;

 private:
  enum Stage : std::int64_t { searching, settling, closing };

  [[nodiscard]] std::int64_t stage_length() const;
  [[nodiscard]] bool measures(std::int64_t pass) const;
  void end_trial();
  void begin(Stage stage);

  const WeightedStack& stack_;
  VolumeGrid grid_;
  StackSurvey survey_;
  bool automatic_;
  int max_iterations_;
  std::optional<double> given_epsilon_;
  StackArt algorithm_;
  std::unique_ptr<Criterion> criterion_;
  std::unique_ptr<ProximalMap> map_;
  double first_weight_;
  WeightSearch search_;
  std::int64_t stage_ = searching;
  /// The passes that this stage has made, or this trial of the search, and those of the whole run.
  std::int64_t stage_passes_ = 0;
  double passes_ = 0;
  /// The μ that was chosen, and the one in use.
  double chosen_weight_ = 0;
  double weight_ = 0;
  double epsilon_ = 0;
  /// What PassMeasures held at the best μ so far.
  double least_error_ = 0;
  double ring_evidence_ = 0;
  double drift_evidence_ = 0;
  Vector previous_;
  StallWatch stall_{50};
};

/// Gives a warning if a packed volume is blank, although the stack is not.
std::optional<Warning> check_blank(const WeightedStack& stack, const VolumeGrid& grid,
                                   const Vector& volume);

}  // namespace suptomo
