suptomo_layer(tomography
  SOURCES cutout.cpp epsilon.cpp known_support.cpp methods.cpp pipeline.cpp procedures.cpp
          recipe.cpp scan_method.cpp scans_in_memory.cpp stack_residual.cpp system_epsilon.cpp
          analytic/direct_input.cpp analytic/fbp.cpp analytic/feldkamp.cpp analytic/gridding.cpp
          analytic/ray_weights.cpp analytic/rebinning.cpp analytic/sampled_residual.cpp
          analytic/sinogram_filters.cpp analytic/view_filter.cpp
          analytic/filtered_transpose.cpp analytic/kernels/back_projection_trial.cpp
          calibrate/calibration.cpp calibrate/causes.cpp calibrate/center.cpp
          calibrate/diagnosis.cpp calibrate/downsampled_scan.cpp calibrate/hardening_strength.cpp
          calibrate/mean_view.cpp calibrate/opposite_rays.cpp calibrate/plain_center.cpp
          calibrate/stack_axis.cpp calibrate/survey.cpp calibrate/coarse_stack.cpp
          calibrate/heights.cpp calibrate/orbit_causes.cpp calibrate/orbit_search.cpp
          calibrate/view_faults.cpp
          emission/counting_noise.cpp emission/poisson_fit.cpp
          fit/artifact_model.cpp fit/constraints.cpp fit/detector_blur.cpp fit/earlier_layout.cpp
          fit/erased_feature.cpp fit/fit.cpp fit/fit_plan.cpp fit/held_out.cpp fit/kernels.cpp
          fit/penalty_steering.cpp fit/rings.cpp fit/schedule.cpp fit/view_subsets.cpp
          fit/weighted_art.cpp
          preprocess/counts.cpp preprocess/detectors.cpp preprocess/hardening.cpp
          preprocess/phase.cpp preprocess/views.cpp preprocess/weighted_stack.cpp
          preprocess/readings.cpp preprocess/saturation.cpp preprocess/shifted_views.cpp
          prior/chords.cpp prior/disc.cpp prior/mask.cpp prior/materials.cpp
          prior/prior_knowledge.cpp
          sinogram/plane_cuts.cpp sinogram/row_source.cpp sinogram/statistics.cpp
          sinogram/truncation.cpp
  KERNELS analytic/kernels/back_projection.cpp
  USES suptomo_solvers)
