find_package(nlohmann_json 3.11 REQUIRED)

# The script leaves its output alone unless the source has changed.
set(version_file ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
set(fingerprint ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
    -DOUTPUT=${version_file} -P ${PROJECT_SOURCE_DIR}/cmake/Fingerprint.cmake)
execute_process(COMMAND ${fingerprint} COMMAND_ERROR_IS_FATAL ANY)
add_custom_target(suptomo_fingerprint COMMAND ${fingerprint} BYPRODUCTS ${version_file} VERBATIM
                  COMMENT "Checking the source")

suptomo_layer(experiments
  SOURCES campaign.cpp visibility.cpp workspace.cpp ${version_file}
          figures/catalog.cpp figures/figure1.cpp figures/figure2.cpp figures/figure3.cpp
          figures/figure4.cpp figures/no_steering.cpp figures/subgradients.cpp figures/windows.cpp
          report/claims.cpp report/exhibits.cpp report/page.cpp report/report.cpp
          report/validation.cpp
          runs/checkpoint_file.cpp runs/history.cpp runs/jobs.cpp runs/parameters.cpp
          runs/recorded_run.cpp runs/simulation_files.cpp
          studies/automatic.cpp studies/blob_step.cpp studies/combinations.cpp
          studies/detectability.cpp studies/interleaving.cpp studies/race.cpp studies/spread.cpp
          studies/studies.cpp
  USES suptomo_phantom suptomo_solvers suptomo_io nlohmann_json::nlohmann_json
  PRECOMPILE <nlohmann/json.hpp>)
add_dependencies(suptomo_experiments suptomo_fingerprint)
set_source_files_properties(${version_file} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# No time is spent in this folder, and it compiles twice as fast this way.
target_compile_options(suptomo_experiments PRIVATE $<$<CONFIG:Release>:-O1>)
