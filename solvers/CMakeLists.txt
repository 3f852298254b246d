suptomo_layer(solvers
  SOURCES archive.cpp superiorize.cpp supervisor.cpp
          algorithms/conjugate_gradients.cpp algorithms/convex_sets.cpp
          algorithms/linear_algorithm.cpp algorithms/normalized.cpp algorithms/projections.cpp
          algorithms/proximity.cpp algorithms/relaxed.cpp algorithms/simultaneous.cpp
          algorithms/system.cpp
          baselines/asd_pocs.cpp baselines/data_dual.cpp baselines/exact.cpp baselines/map.cpp
          criteria/criterion.cpp criteria/dual_descent.cpp criteria/haar.cpp
          criteria/linear_cost.cpp criteria/pointwise.cpp criteria/scaled_steps.cpp
          criteria/texture.cpp criteria/variation.cpp criteria/variation_descent.cpp
          criteria/volume_variation.cpp
          inequalities/conflict.cpp inequalities/nearest.cpp inequalities/relaxation.cpp
          inequalities/row_visits.cpp inequalities/solve.cpp inequalities/steered_run.cpp
          inequalities/problem.cpp inequalities/push_tally.cpp inequalities/violation.cpp
          programs/dual_bound.cpp programs/finish.cpp programs/least_squares.cpp
          programs/multiplier_method.cpp programs/program.cpp programs/quasi_newton.cpp
          programs/sprung_rows.cpp
  programs/working_columns.cpp
          steering/automatic.cpp steering/denoising.cpp steering/descent.cpp steering/steps.cpp
          trials/texture_trial.cpp trials/variation_trial.cpp trials/voxel_trial.cpp
  KERNELS criteria/field_kernels.cpp criteria/texture_kernels.cpp criteria/variation_band.cpp
          criteria/voxel_kernels.cpp
  USES suptomo_projector)
