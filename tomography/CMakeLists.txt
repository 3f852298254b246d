suptomo_layer(tomography
  SOURCES center.cpp corrected_fit.cpp corrected_run.cpp corrections.cpp counts.cpp
          detector_blur.cpp detectors.cpp diagnosis.cpp epsilon.cpp fbp.cpp fit_plan.cpp
          flaw_measures.cpp flaw_model.cpp hardening.cpp held_out.cpp methods.cpp recipe.cpp
          opposite_rays.cpp plain_center.cpp
          sinogram_statistics.cpp small_copy.cpp truncation.cpp view_filter.cpp
          volumes/feldkamp.cpp volumes/plane_cuts.cpp volumes/stack_art.cpp volumes/stack_axis.cpp
          volumes/stack_survey.cpp volumes/volume_fit.cpp volumes/volume_methods.cpp
          volumes/weighted_stack.cpp
  USES suptomo_solvers)
