suptomo_layer(core
  SOURCES array_memory.cpp cache.cpp cores.cpp fourier.cpp governor.cpp interruption.cpp
          parallel.cpp random.cpp threads.cpp vector_math.cpp
          kernels/array_trial.cpp kernels/butterfly_trial.cpp kernels/instruction_set.cpp
          kernels/trial.cpp
          system/${suptomo_system}.cpp system/control_groups.cpp
  KERNELS kernels/arrays.cpp kernels/butterflies.cpp
  USES OpenMP::OpenMP_CXX hwy::hwy ${CMAKE_DL_LIBS})
