suptomo_layer(projector
  SOURCES blob_projector.cpp geometry.cpp instruction_set.cpp linear_operator.cpp
          matrix_operator.cpp parallel.cpp pixel_projector.cpp plain_projector.cpp rows.cpp
          kernels/band_pass.cpp kernels/delicate.cpp kernels/view_plan.cpp
  KERNELS kernels/arrays.cpp kernels/back.cpp kernels/forward.cpp kernels/sheared.cpp
  USES OpenMP::OpenMP_CXX hwy::hwy)
