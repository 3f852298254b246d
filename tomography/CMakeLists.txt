suptomo_layer(tomography
  SOURCES corrections.cpp epsilon.cpp methods.cpp recipe.cpp volume_methods.cpp
          analytic/fbp.cpp analytic/feldkamp.cpp analytic/view_filter.cpp
          calibrate/center.cpp calibrate/diagnosis.cpp calibrate/downsampled_scan.cpp
          calibrate/opposite_rays.cpp calibrate/plain_center.cpp calibrate/stack_axis.cpp
          calibrate/survey.cpp
          fit/artifact_measures.cpp fit/artifact_model.cpp fit/corrected_fit.cpp
          fit/corrected_run.cpp fit/detector_blur.cpp fit/fit_plan.cpp fit/held_out.cpp
          fit/stack_art.cpp fit/volume_fit.cpp
          preprocess/counts.cpp preprocess/detectors.cpp preprocess/hardening.cpp
          preprocess/weighted_stack.cpp
          sinogram/plane_cuts.cpp sinogram/statistics.cpp sinogram/truncation.cpp
  USES suptomo_solvers)
