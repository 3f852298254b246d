suptomo_layer(tomography
  SOURCES center.cpp counts.cpp epsilon.cpp fbp.cpp methods.cpp
  USES suptomo_solvers)
