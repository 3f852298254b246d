suptomo_layer(projector
  SOURCES blob_passes.cpp blob_projector.cpp data_filter.cpp geometry.cpp
          linear_operator.cpp matrix_operator.cpp packed_matrix.cpp patch.cpp pixel_projector.cpp
          plain_projector.cpp plain_volume_projector.cpp rows.cpp view_spectra.cpp
          volume_geometry.cpp volume_projector.cpp
          kernels/band_pass.cpp kernels/sheared_rows.cpp kernels/traced_rays.cpp
          kernels/view_plan.cpp
          stacks/acquisition.cpp stacks/column_model.cpp stacks/joseph_model.cpp
          stacks/stack_projector.cpp stacks/view_vectors.cpp
          trials/blob_trial.cpp trials/column_trial.cpp trials/pixel_trial.cpp
          trials/joseph_trial.cpp trials/sparse_trial.cpp
  KERNELS kernels/along_axis.cpp kernels/back_fan.cpp kernels/back_parallel.cpp
          kernels/blob_rays.cpp kernels/columns.cpp kernels/forward.cpp kernels/sheared.cpp
          kernels/joseph.cpp kernels/joseph_windows.cpp kernels/sparse_rows.cpp
  USES suptomo_core)
