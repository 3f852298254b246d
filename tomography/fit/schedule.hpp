#pragma once

#include "solvers/steering/stall.hpp"
#include "tomography/fit/best_trial.hpp"
#include "tomography/fit/fit_plan.hpp"
#include "tomography/fit/penalty_steering.hpp"

namespace suptomo {

/// The steering of the default method. It leads a PenaltySteering through these stages, and a
/// checkpoint can resume it anywhere:
///
///     searching ─► trying_blur ─┐
///                               ├─► settling ─► closing
///     approaching ──────────────┘
class FitSchedule final : public Steering {
 public:
  enum Stage : std::int64_t {
    searching,    ///< μ is halved from far too large, while held-out rays judge it.
    trying_blur,  ///< The search is repeated through the detectors' blur, if there is one.
    approaching,  ///< A planned μ is reached by halvings: alone, a small μ converges slowly.
    settling,     ///< All rays are fitted at the chosen μ, which falls if it erases a feature.
    closing,      ///< The step shrinks. The run ends once the residual is about as it was before.
    ended
  };

  /// What the schedule works on, besides its parts.
  struct Problem {
    const ScanGeometry& plane;
    /// The grid of the unknowns, and the size of a typical one.
    VolumeGrid grid;
    double typical_value = 0;
    /// A μ that is far too large.
    double first_weight = 0;
    /// Whether the search also decides on the rings and the drift.
    bool judges_offsets = false;
    /// Whether the μ that the search chose is approached from above, as a planned one is. Joined
    /// slices then come out alike in one piece and in slabs, of which only one searches.
    bool approaches_anew = false;
    /// These two are those of PriorKnowledge.
    int material_count = 0;
    double smoothing = 1;
    std::optional<double> epsilon{};
  };

  /// All references must outlive this.
  FitSchedule(WeightedArt& algorithm, PenaltySteering& penalty, const ScheduleOptions& options,
              const Problem& problem, FitPlan plan);

  void perturb(Vector& x) override;
  [[nodiscard]] bool needs_proximity() const override { return true; }
  /// The verdict is `converged` once the stage of stop_at() is reached.
  Verdict review(const Iteration& iteration) override;
  void keep_state(const Archive& archive) override;

  void stop_at(Stage stage) { last_stage_ = stage; }
  /// Gives the plan as it stands now.
  [[nodiscard]] FitPlan plan() const;
  /// Gives the bound on the weighted residual. It is 0 until it has been chosen.
  [[nodiscard]] double epsilon() const { return epsilon_; }
  /// Gives ResidualMeasures::held_out_error at the best μ, or 0 before a search has ended.
  [[nodiscard]] double held_out_error() const { return stage_ > trying_blur ? best_.error : 0; }
  /// Says whether the smoothing that was asked for erases a feature that the data show.
  [[nodiscard]] bool has_erased() const { return has_erased_; }
  /// Guesses how many passes are still to come.
  [[nodiscard]] int passes_left() const;

 private:
  [[nodiscard]] std::int64_t settling_passes() const;
  [[nodiscard]] std::int64_t stage_length() const;
  /// Gives how much of a stage lies behind, from 0 to 1.
  [[nodiscard]] double share_done(Stage stage) const;
  [[nodiscard]] double step_fraction() const;
  [[nodiscard]] WeightedArt::Look next_look() const;
  void begin(Stage stage, double weight);
  /// Gives the μ that suits the noise alone.
  [[nodiscard]] double noise_weight() const;
  void end_trial(const Vector& image);
  void end_search(const Vector& image);
  void end_settling(const Vector& image, double proximity);
  void set_up_parts();

  WeightedArt& algorithm_;
  PenaltySteering& penalty_;
  const ScheduleOptions& options_;
  Problem problem_;
  FitPlan plan_;
  /// The passes that the settling takes besides its usual ones.
  std::int64_t wedge_passes_ = 0;
  bool was_planned_ = false;
  /// The proximity of the blank image, which no sound fit exceeds.
  double blank_proximity_;
  Stage last_stage_ = ended;
  std::int64_t stage_ = searching;
  /// The passes of this stage, or of this μ while that is halved.
  std::int64_t stage_passes_ = 0;
  WeightSearch search_;
  /// The best μ without the blur, and its score.
  double sharp_weight_ = 0;
  double sharp_score_ = 0;
  BestTrial best_;
  bool has_erased_ = false;
  double epsilon_ = 0;
  StallWatch stall_{50};
};

}  // namespace suptomo
