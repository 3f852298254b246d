find_library_since(nlohmann-json3-dev nlohmann_json 3.11)

# The script leaves its output alone unless the source has changed.
set(version_file ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
set(fingerprint ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
    -DOUTPUT=${version_file} -P ${PROJECT_SOURCE_DIR}/cmake/Fingerprint.cmake)
execute_process(COMMAND ${fingerprint} COMMAND_ERROR_IS_FATAL ANY)
add_custom_target(suptomo_fingerprint COMMAND ${fingerprint} BYPRODUCTS ${version_file} VERBATIM
                  COMMENT "Checking the source")

suptomo_layer(runs
  SOURCES bounds_run.cpp center_trials.cpp earlier_rule.cpp evaluation.cpp jobs.cpp memory_plan.cpp
          reconstruction.cpp reconstruction_request.cpp recorded_run.cpp run_estimate.cpp
          scan_run.cpp simulation.cpp simulation_files.cpp slabs.cpp slice_stack.cpp slurm.cpp
          system_run.cpp ${version_file}
          input/correction_flags.cpp input/detector_fields.cpp input/field_frames.cpp
          input/geometry_json.cpp input/geometry_request.cpp input/method_request.cpp
          input/opened_scan.cpp input/parameters.cpp input/phantom_source.cpp
          input/prior_request.cpp input/ray_values.cpp input/retrieved_phase.cpp
          input/row_reader.cpp input/scan_input.cpp input/scan_setting_list.cpp
          input/scan_settings.cpp input/shapes_file.cpp input/simulated_geometry.cpp
          measures/measures.cpp measures/statistics.cpp measures/visibility.cpp
          page/run_page.cpp page/run_wording.cpp
          plans/matrad_plan.cpp plans/plan_case.cpp plans/plan_report.cpp plans/plan_run.cpp
          plans/plan_tables.cpp plans/dose_slices.cpp plans/prescription_units.cpp
          record/arrival.cpp
          record/checkpoint_file.cpp record/earlier_files.cpp record/history.cpp record/identity.cpp
          record/image_files.cpp record/joined_record.cpp record/pictures.cpp record/recorder.cpp
          record/run_folder.cpp record/run_record.cpp record/scan_form.cpp
          suite/experiment_file.cpp suite/flag_list.cpp suite/plots.cpp suite/report.cpp
          suite/results.cpp suite/suite.cpp suite/suite_method.cpp suite/suite_run.cpp
          suite/suite_scan.cpp suite/tables.cpp
  USES suptomo_phantom suptomo_tomography suptomo_planning suptomo_io
       nlohmann_json::nlohmann_json
  PRECOMPILE <nlohmann/json.hpp>)
add_dependencies(suptomo_runs suptomo_fingerprint)
set_source_files_properties(${version_file} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Little time is spent in this folder, and it compiles twice as fast this way.
target_compile_options(suptomo_runs PRIVATE $<$<CONFIG:Release>:-O1>)
