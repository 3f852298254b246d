find_library_since(libcli11-dev CLI11 2.1)

suptomo_layer(cli
  SOURCES cluster.cpp console.cpp main.cpp manual.cpp run_flags.cpp
          commands/center.cpp commands/doctor.cpp commands/evaluate.cpp commands/experiment.cpp commands/info.cpp
          commands/plan.cpp commands/project.cpp commands/reconstruct.cpp commands/simulate.cpp
          commands/solve.cpp commands/validate.cpp
  USES suptomo_experiments CLI11::CLI11
  PRECOMPILE <nlohmann/json.hpp> <CLI/CLI.hpp>)
target_compile_options(suptomo_cli PRIVATE $<$<CONFIG:Release>:-O1>)
get_property(libraries GLOBAL PROPERTY suptomo_found_libraries)
list(JOIN libraries ", " libraries)
target_compile_definitions(suptomo_cli PRIVATE "SUPTOMO_LIBRARIES=\"${libraries}\""
  "SUPTOMO_COMPILER=\"${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, for ${CMAKE_SYSTEM_NAME} on ${CMAKE_SYSTEM_PROCESSOR}\"")

add_executable(suptomo_program)
suptomo_link_layers(suptomo_program runs experiments cli)
set_target_properties(suptomo_program PROPERTIES OUTPUT_NAME suptomo
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_command(TARGET suptomo_program POST_BUILD VERBATIM
  COMMAND suptomo_program --manual-page > ${PROJECT_BINARY_DIR}/suptomo.1
  COMMAND suptomo_program --bash-completion > ${PROJECT_BINARY_DIR}/suptomo.bash)
