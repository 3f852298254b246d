find_library_since(catch2 Catch2 2.13)

add_executable(suptomo_tests
  cli/commands_test.cpp cli/corrections_test.cpp cli/long_runs_test.cpp cli/outside_data_test.cpp
  cli/doctor_test.cpp cli/own_experiment_test.cpp cli/phantoms_test.cpp
  cli/large_scans_test.cpp cli/pipeline_test.cpp cli/plans_test.cpp cli/prior_test.cpp cli/run_folder_test.cpp
  cli/orbits_test.cpp cli/slabs_test.cpp cli/start_test.cpp cli/volumes_test.cpp
  core/fourier_test.cpp core/instruction_set_test.cpp core/threads_test.cpp core/vector_math_test.cpp
  experiments/experiments_test.cpp experiments/validation_test.cpp
  io/binary_formats_test.cpp io/hdf5_test.cpp io/stored_matrix_test.cpp io/text_formats_test.cpp
  io/image_files_test.cpp io/tiff_test.cpp
  phantom/phantom_test.cpp
  planning/plan_test.cpp
  projector/blob_projector_test.cpp projector/packed_matrix_test.cpp
  projector/pixel_projector_test.cpp
  projector/stack_projector_test.cpp projector/volume_projector_test.cpp
  runs/matrad_plan_test.cpp runs/plan_tables_test.cpp
  runs/recorded_run_test.cpp runs/run_page_test.cpp runs/stored_files_test.cpp
  runs/stored_runs_test.cpp
  solvers/algorithms_test.cpp solvers/convex_sets_test.cpp solvers/criteria_test.cpp
  solvers/inequalities_test.cpp solvers/programs_test.cpp solvers/own_parts_test.cpp
  solvers/field_kernels_test.cpp solvers/pseudocode_test.cpp solvers/superiorize_test.cpp
  solvers/texture_test.cpp solvers/volume_variation_test.cpp
  tomography/center_test.cpp tomography/corrections_test.cpp tomography/detector_blur_test.cpp
  tomography/detail_test.cpp tomography/diagnosis_test.cpp tomography/emission_test.cpp
  tomography/false_alarms_test.cpp tomography/fbp_test.cpp tomography/direct_input_test.cpp
  tomography/methods_test.cpp tomography/prior_test.cpp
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
target_compile_definitions(suptomo_tests PRIVATE "SUPTOMO_TESTS_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
target_compile_options(suptomo_tests PRIVATE -O0)  # the time is spent in the library
if(hdf5_INCLUDE_DIRS MATCHES "hdf5/serial")  # This is Debian's, for which make installs them.
  target_compile_definitions(suptomo_tests PRIVATE SUPTOMO_HAS_HDF5_PLUGINS)
endif()

# Tells the tests, in a macro, how to start a program. A script puts an emulator in front of it.
function(give_to_tests macro program)
  set(path $<TARGET_FILE:${program}>)
  if(CMAKE_CROSSCOMPILING_EMULATOR)
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
    set(script ${CMAKE_CURRENT_BINARY_DIR}/${program}.sh)
    file(GENERATE OUTPUT ${script} CONTENT "#!/bin/sh\nexec '${emulator}' '${path}' \"$@\"\n"
         FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
    set(path ${script})
  endif()
  target_compile_definitions(suptomo_tests PRIVATE "${macro}=\"${path}\"")
  add_dependencies(suptomo_tests ${program})
endfunction()
give_to_tests(SUPTOMO_PROGRAM suptomo_program)

if(suptomo_linker_wraps)
  target_sources(suptomo_tests PRIVATE tomography/memory_test.cpp)
  target_link_options(suptomo_tests PRIVATE LINKER:--wrap=posix_memalign)

  add_executable(suptomo_spoiled support/spoiled_kernel.cpp)
  suptomo_link_layers(suptomo_spoiled runs experiments cli)
  target_link_options(suptomo_spoiled PRIVATE
                      LINKER:--wrap=_ZN7suptomo15sheared_kernelsENS_14InstructionSetE)
  give_to_tests(SUPTOMO_SPOILED_PROGRAM suptomo_spoiled)
endif()

foreach(folder core projector phantom solvers tomography planning io runs experiments cli outside)
  add_test(NAME ${folder}
           COMMAND suptomo_tests "[${folder}]$<$<NOT:$<BOOL:${SUPTOMO_LONG_TESTS}>>:~[long]>")
endforeach()
# The longest test starts first. Its grids are too small to gain from a second thread.
set_tests_properties(experiments PROPERTIES COST 1000 ENVIRONMENT OMP_NUM_THREADS=1)
set_tests_properties(outside PROPERTIES SKIP_REGULAR_EXPRESSION "assertions: +- none -")

add_library(suptomo_fuzz_parsers OBJECT fuzz/parsers.cpp)
target_link_libraries(suptomo_fuzz_parsers PUBLIC suptomo_runs)
if(SUPTOMO_FUZZ)
  add_executable(suptomo_fuzz ${PROJECT_SOURCE_DIR}/runs/record/checkpoint_file.cpp)
  target_link_libraries(suptomo_fuzz PRIVATE suptomo_io suptomo_projector suptomo_core)
  target_include_directories(suptomo_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/solvers/include)
  target_sources(suptomo_fuzz PRIVATE fuzz/parsers.cpp)
  target_link_options(suptomo_fuzz PRIVATE -fsanitize=fuzzer)
endif()
