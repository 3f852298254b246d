suptomo_layer(tomography
  SOURCES center.cpp corrected_fit.cpp corrected_run.cpp corrections.cpp counts.cpp detectors.cpp
          diagnosis.cpp
          epsilon.cpp fbp.cpp fit_plan.cpp flaw_model.cpp hardening.cpp methods.cpp
          opposite_rays.cpp plain_center.cpp sinogram_statistics.cpp small_copy.cpp truncation.cpp
  USES suptomo_solvers)
