find_library_since(catch2 Catch2 2.13)

add_executable(suptomo_tests
  cli/commands_test.cpp cli/corrections_test.cpp cli/long_runs_test.cpp cli/outside_data_test.cpp
  cli/plans_test.cpp cli/volumes_test.cpp
  core/instruction_set_test.cpp core/threads_test.cpp core/vector_math_test.cpp
  experiments/experiments_test.cpp experiments/validation_test.cpp
  io/binary_formats_test.cpp io/hdf5_test.cpp io/stored_matrix_test.cpp io/text_formats_test.cpp
  io/tiff_test.cpp
  phantom/phantom_test.cpp
  planning/plan_test.cpp
  projector/blob_projector_test.cpp projector/packed_matrix_test.cpp
  projector/pixel_projector_test.cpp
  projector/volume_projector_test.cpp
  runs/matrad_plan_test.cpp runs/plan_tables_test.cpp
  runs/recorded_run_test.cpp runs/run_page_test.cpp runs/stored_files_test.cpp
  solvers/algorithms_test.cpp solvers/convex_sets_test.cpp solvers/criteria_test.cpp
  solvers/inequalities_test.cpp solvers/own_parts_test.cpp
  solvers/field_kernels_test.cpp solvers/pseudocode_test.cpp solvers/superiorize_test.cpp
  solvers/volume_variation_test.cpp
  tomography/center_test.cpp tomography/corrections_test.cpp tomography/detector_blur_test.cpp
  tomography/diagnosis_test.cpp tomography/memory_test.cpp tomography/methods_test.cpp
  tomography/volumes_test.cpp)
suptomo_link_layers(suptomo_tests runs experiments)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(suptomo_tests PRIVATE Catch2::Catch2WithMain)
else()
  target_sources(suptomo_tests PRIVATE support/main.cpp)
  set_source_files_properties(support/main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                              SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(suptomo_tests PRIVATE Catch2::Catch2)
endif()
if(SUPTOMO_UNITY)
  set_target_properties(suptomo_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
else()
  target_precompile_headers(suptomo_tests PRIVATE support/testing.hpp)
endif()
target_compile_definitions(suptomo_tests PRIVATE "SUPTOMO_PROGRAM=\"$<TARGET_FILE:suptomo_program>\""
                           "SUPTOMO_TESTS_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
target_compile_options(suptomo_tests PRIVATE -O0)  # the time is spent in the library
target_link_options(suptomo_tests PRIVATE LINKER:--wrap=posix_memalign)
add_dependencies(suptomo_tests suptomo_program)

foreach(folder core projector phantom solvers tomography planning io runs experiments cli outside)
  # Long tests repeat the solvers for minutes under the sanitizers, so they are left out there.
  add_test(NAME ${folder}
           COMMAND suptomo_tests "[${folder}]$<$<BOOL:${SUPTOMO_SANITIZE}>:~[long]>")
endforeach()
# The longest test starts first. Its grids are too small to gain from a second thread.
set_tests_properties(experiments PROPERTIES COST 1000 ENVIRONMENT OMP_NUM_THREADS=1)
set_tests_properties(outside PROPERTIES SKIP_REGULAR_EXPRESSION "assertions: +- none -")

add_library(suptomo_fuzz_parsers OBJECT fuzz/parsers.cpp)
target_link_libraries(suptomo_fuzz_parsers PUBLIC suptomo_runs)
if(SUPTOMO_FUZZ)
  add_executable(suptomo_fuzz ${PROJECT_SOURCE_DIR}/runs/checkpoint_file.cpp)
  target_link_libraries(suptomo_fuzz PRIVATE suptomo_io suptomo_projector suptomo_core)
  target_include_directories(suptomo_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/solvers/include)
  target_sources(suptomo_fuzz PRIVATE fuzz/parsers.cpp)
  target_link_options(suptomo_fuzz PRIVATE -fsanitize=fuzzer)
endif()
