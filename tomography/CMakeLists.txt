suptomo_layer(tomography
  SOURCES plain_center.cpp corrected_fit.cpp corrected_run.cpp counts.cpp epsilon.cpp fbp.cpp
          fit_plan.cpp flaw_model.cpp methods.cpp sinogram_statistics.cpp truncation.cpp
  USES suptomo_solvers)
