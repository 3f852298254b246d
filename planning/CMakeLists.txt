suptomo_layer(planning
  SOURCES dose_statistics.cpp goals.cpp limits.cpp objective.cpp plan.cpp terms.cpp
          volume_limits.cpp
  USES suptomo_solvers)
