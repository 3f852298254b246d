suptomo_layer(core
  SOURCES instruction_set.cpp parallel.cpp
  KERNELS kernels/arrays.cpp
  USES OpenMP::OpenMP_CXX hwy::hwy)
