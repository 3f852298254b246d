#pragma once

// The constants that steer the default method. They are internal: a user has no need to tune them.
// weighted_art.cpp has the formulas, in which η is the step and μ the criterion's weight. The
// *gradient noise* is the deviation of what noise adds to a pixel's gradient, in the unit of μ.

namespace suptomo {

/// How large the steps are.
struct StepOptions {
  /// A pass sweeps over a subset of about this many views. Fine detail in a wide image needs more:
  /// one for so many pixels along a side.
  double views_per_subset = 40;
  double pixels_per_view = 16;
  /// The artifacts are fitted to so many subsets at a time, and held-out rays are scored in so
  /// many.
  int upcoming_subsets = 4;
  int scoring_subsets = 9;
  /// A typical ray's relaxation is this times the pixels along a side, over those views. A pass
  /// then does as much for fine detail whether the views are many or few.
  double relaxation_per_pixel_and_view = 0.05;
  /// These limits on that relaxation keep the fit moving, and stable.
  double least_relaxation = 0.02;
  double most_relaxation = 0.5;
  /// At the end the step falls to this fraction, so that the iterates stop circling round the
  /// minimum.
  double last_step = 0.1;
  /// This fraction of the last pass's change is added again. It grows from 0 over some passes.
  double momentum = 0.89;
  double momentum_ramp = 5;
  /// Subsets disagree with one another, which momentum amplifies. So it falls toward this as they
  /// get many. The long steps on a narrow arc bear no more either.
  double low_momentum = 0.75;
  /// Rays through metal have so little weight that the metal would take hundreds of passes to
  /// appear. So all rays begin with a high weight, and this floor falls by a factor in each pass.
  double floor_decay = 0.9;
};
inline constexpr StepOptions step_options;

/// When an artifact is believed.
struct ArtifactOptions {
  /// In so many first passes the residual is the object itself, and says nothing of artifacts.
  int blind_passes = 4;
  /// A zinger is brighter than its neighbors by this many deviations of noise.
  double zinger_threshold = 6;
  /// Offsets are modelled if they are this many times as large as noise would make them.
  double least_ring_evidence = 2.5;
  double least_drift_evidence = 3;
  /// Offsets that vary more slowly along the detector than a Gaussian of this many rays are left to
  /// the image. A round object about the axis would explain them just as well.
  double widest_ring = 8;
  /// What both sides of the axis have in common is a wall, if it is this many times the scatter of
  /// the offsets. About one pair of faulty detectors in a thousand has as much in common by chance.
  double least_wall = 2;
};
inline constexpr ArtifactOptions artifact_options;

/// How μ and ε are chosen.
struct WeightOptions {
  /// The first μ leaves little but the object's outline: its proximal step has the weight of this
  /// fraction of a typical pixel.
  double first_proximal_weight = 0.1;
  /// It is halved while a denoiser's step does not depend on it, but not below this fraction.
  double least_first_weight = 1e-3;
  /// Rays are held out in runs, and only the middle of a run is scored. A single ray would be
  /// predicted by the noise that it shares with its neighbors.
  int held_out_run = 7;
  int unscored_ends = 2;
  /// One run begins every so many rays, which holds out 12% of them.
  int run_period = 58;
  /// The μ that suits the noise is this many times the gradient noise: with the texture's terms,
  /// and without them. Below that single pixels break loose.
  double texture_weight = 0.26;
  double plain_weight = 0.65;
  /// Up to this multiple of that μ, nothing is erased that stands out from the noise.
  double safe_weight = 1.9;
  /// A score is about as good as the best if it is at most this fraction higher, and speaks
  /// against its μ from the second fraction on.
  double score_margin = 0.01;
  double refuting_margin = 0.05;
  /// Held-out rays may lower μ only if their error is at most this many times the noise.
  double credible_error = 1.3;
  /// The chosen μ is within this factor of one that scores so well.
  double most_departure = 2;
  /// A detectors' blur with a smaller variance than this, in square pixels, is not worth a trial.
  /// It is that of a pitch of 1.2 pixels.
  double least_blur = 0.12;
  /// A fit through the blur converges more slowly, so its score may be worse by this multiple of
  /// the variance. That told wide detectors from lines on simulated scans of 40 to 180 views.
  double blur_allowance = 0.9;
  /// ε is this many times the residual before the step falls. Long steps favor the data that came
  /// last, so the residual rises a little as they shrink.
  double epsilon_margin = 1.1;
  /// If ε is not met by the end, μ falls by this factor in each further pass.
  double overtime_fall = 0.96;
};
inline constexpr WeightOptions weight_options;

/// How prior knowledge is used. These were chosen on the training scans of the Helsinki challenge.
struct PriorOptions {
  /// In the directional TV, a gradient along the rays counts by this much if the arc has no width.
  /// That rises to 1 as the wedge closes.
  double least_along_rays = 0.25;
  /// Only the criterion fills the wedge, and slowly. So if nearly all directions are missing, the
  /// settling takes this many passes more.
  int wedge_passes = 300;
  /// The step is then this many times as long.
  double wedge_step = 3;
  /// The push toward the nearer material, as a multiple of TV's weight.
  double material_push = 0.6;
};
inline constexpr PriorOptions prior_options;

/// The lengths of the stages in schedule.hpp, and what else differs between slices and volumes.
struct ScheduleOptions {
  /// The passes for each μ of a search, and for each on the way down to a planned μ.
  int trial_passes = 0;
  int approach_passes = 0;
  int settling_passes = 0;
  /// A fit whose μ is given lacks the passes of the search, and settles for so many more.
  int planned_passes = 0;
  int closing_passes = 0;
  /// Measuring the residual and fitting the offsets takes a third of a pass. It is done at the end
  /// of each stage, and every so many passes.
  int measure_every = 1;
  /// The step of StepOptions is multiplied by this.
  double step_factor = 1;
  /// The first μ is at least this many times the gradient noise, which matters for a faint object.
  double first_weight = 0;
};

inline constexpr ScheduleOptions slice_schedule{.trial_passes = 8,
                                                .approach_passes = 6,
                                                .settling_passes = 15,
                                                .closing_passes = 40,
                                                .first_weight = 16};
/// A volume converges in fewer passes, and each is costly. These are the fewest that cost no more
/// than a few percent of the error, on simulated ellipsoids of seed 7.
inline constexpr ScheduleOptions volume_schedule{.trial_passes = 4,
                                                 .approach_passes = 4,
                                                 .settling_passes = 8,
                                                 .planned_passes = 16,
                                                 .closing_passes = 14,
                                                 .measure_every = 3,
                                                 .step_factor = 2,
                                                 .first_weight = 8};

}  // namespace suptomo
