suptomo_layer(projector
  SOURCES blob_projector.cpp data_filter.cpp geometry.cpp linear_operator.cpp
          matrix_operator.cpp pixel_projector.cpp plain_projector.cpp rows.cpp view_spectra.cpp
          kernels/band_pass.cpp kernels/traced_rays.cpp kernels/view_plan.cpp
  KERNELS kernels/back.cpp kernels/forward.cpp kernels/sheared.cpp
  USES suptomo_core)
