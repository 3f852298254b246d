find_library_since(libbenchmark-dev benchmark 1.7)

add_library(suptomo_baseline SHARED baseline.cpp cone_baseline.cpp)
target_link_libraries(suptomo_baseline PRIVATE Eigen3::Eigen)
target_compile_features(suptomo_baseline PRIVATE cxx_std_20)
target_include_directories(suptomo_baseline PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(suptomo_baseline PRIVATE ${source_warnings} -O3 -march=native -fopenmp-simd
                       -fno-math-errno -fno-trapping-math -fvisibility=hidden
                       # GCC 12 sees this in its own AVX-512 intrinsics.
                       $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)

add_executable(suptomo_benchmarks cone_cases.cpp direct_cases.cpp kernel_cases.cpp main.cpp plan_cases.cpp run_cases.cpp
               speed_page.cpp)
suptomo_link_layers(suptomo_benchmarks runs experiments)
target_link_libraries(suptomo_benchmarks PRIVATE suptomo_baseline benchmark::benchmark)
target_compile_options(suptomo_benchmarks PRIVATE ${source_warnings})
target_compile_definitions(suptomo_benchmarks PRIVATE "SUPTOMO_PROGRAM=\"$<TARGET_FILE:suptomo_program>\"")
add_dependencies(suptomo_benchmarks suptomo_program)
