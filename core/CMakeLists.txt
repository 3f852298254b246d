suptomo_layer(core
  SOURCES array_memory.cpp cache.cpp cores.cpp governor.cpp kernels/instruction_set.cpp interruption.cpp
          parallel.cpp random.cpp threads.cpp vector_math.cpp
  KERNELS kernels/arrays.cpp
  USES OpenMP::OpenMP_CXX hwy::hwy)
