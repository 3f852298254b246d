#pragma once

// The constants that steer the default method. They are internal: a user has no need to tune them.
// weighted_art.cpp has the formulas, in which η is the step and μ the criterion's weight. The
// *gradient noise* is the deviation of what noise adds to a pixel's gradient, in the unit of μ.

namespace suptomo {

/// How large the steps are.
struct StepOptions {
  /// A typical ray's relaxation is this times the pixels along a side, over the views. A pass then
  /// does as much for fine detail whether the views are many or few.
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
  double least_evidence = 2;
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
  /// A score counts as better if it is lower by this fraction.
  double least_gain = 0.002;
  /// The noise can be overrated, so it raises μ by at most this factor.
  double most_lift = 3;
  /// A detectors' blur with a smaller variance than this, in square pixels, is not worth a trial.
  double least_blur = 0.04;
  /// A fit through the blur converges more slowly, so its score may be worse by this multiple of
  /// the variance. That told wide detectors from lines on simulated scans of 40 to 180 views.
  double blur_allowance = 0.15;
  /// ε is this many times the residual before the step falls. Long steps favor the data that came
  /// last, so the residual rises a little as they shrink.
  double epsilon_margin = 1.1;
  /// If ε is not met by the end, μ falls by this factor in each further pass.
  double overtime_fall = 0.96;
};
inline constexpr WeightOptions weight_options;

/// The lengths of the stages in schedule.hpp, and what else differs between slices and volumes.
struct ScheduleOptions {
  /// The passes for each μ of a search, and for each on the way down to a planned μ.
  int trial_passes = 0;
  int approach_passes = 0;
  int settling_passes = 0;
  int closing_passes = 0;
  /// Measuring the residual and fitting the offsets takes a third of a pass. It is done at the end
  /// of each stage, and every so many passes.
  int measure_every = 1;
  /// The step of StepOptions is multiplied by this.
  double step_factor = 1;
  /// The first μ is at least this many times the gradient noise, which matters for a faint object.
  double first_weight = 0;
  /// With a μ below this many times the gradient noise, single pixels break loose.
  double quiet_weight = 0;
};

inline constexpr ScheduleOptions slice_schedule{.trial_passes = 10,
                                                .approach_passes = 6,
                                                .settling_passes = 15,
                                                .closing_passes = 40,
                                                .first_weight = 16,
                                                .quiet_weight = 0.5};
/// A volume converges in fewer passes, and each is costly. These are the fewest that cost no more
/// than a few percent of the error, on simulated ellipsoids of seed 7.
inline constexpr ScheduleOptions volume_schedule{.trial_passes = 4,
                                                 .approach_passes = 4,
                                                 .settling_passes = 8,
                                                 .closing_passes = 14,
                                                 .measure_every = 3,
                                                 .step_factor = 2,
                                                 .first_weight = 8,
                                                 .quiet_weight = 0.7};

}  // namespace suptomo
