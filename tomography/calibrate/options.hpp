#pragma once

namespace suptomo {

/// When the diagnosis speaks. Misfits are fractions of the signal: see DownsampledScan::misfit().
struct DiagnosisOptions {
  /// With fewer rays or views than these, or more noise, there is nothing to judge by.
  int fewest_rays = 24;
  int fewest_views = 4;
  double most_noise = 0.5;
  /// Causes are tried if the misfit is above this. A clean scan stays below it, unless it is noisy.
  double suspicious_misfit = 0.008;
  /// The wrong sign leaves most of the signal unexplained, so it is only tried above this.
  double suspicious_sign_misfit = 0.3;
  /// A cause is named if undoing it divides the misfit by the first of these. Only from the second
  /// on is it sure enough for a refusal.
  double naming_gain = 1.25;
  double refusing_gain = 1.4;
  /// A center that is off by fewer rays than this does no harm.
  double harmless_center_error = 0.7;
  /// Free offsets for all detectors help any scan a little, so a wrong flat field must show more.
  double least_flat_misfit = 0.05;
  double flat_gain = 2.5;
  /// It is refused only if it leaves line integrals of this size unexplained. Beside a faint
  /// object, a good flat field is not perfect either.
  double fatal_flat_error = 0.02;
  /// Air whose line integral is further from 0 than this is no ordinary drift of the beam.
  double highest_air = 0.3;
  /// A flat field that the air outshines by more than this factor is not that of the beam at all.
  double brightest_air = 5;
  /// A misfit that no cause explains gets a warning of its own if it is above this, and above so
  /// many times the noise.
  double serious_misfit = 0.03;
  double serious_noise = 2;
  /// These two are the same for the error with which a fit predicts held-out rays. Square pixels
  /// and few views cause errors of their own, so a small one is passed over.
  double serious_prediction_error = 0.01;
  double serious_prediction_noise = 4;
  /// Fewer views than these do not predict a ray between them, however sound they are.
  int fewest_predicting_views = 16;
  /// A truncated object's image may reach this many times as far as the rays without a warning.
  double widest_image = 1.3;
  /// From so many views on, a look at some of them adds little to the time of FDK.
  int many_views = 300;
  /// A volume's orbit is doubted if its misfit is above this, and above so many times the noise.
  double suspicious_stack_misfit = 0.008;
  double suspicious_stack_noise = 1.2;
  /// Shifts of single views help any scan a little, so they must divide its misfit by this.
  double alignment_gain = 1.6;
};
inline constexpr DiagnosisOptions diagnosis_options;

}  // namespace suptomo
