find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
require_found(Python_FOUND python3-dev)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind 2.5 CONFIG REQUIRED)

suptomo_layer(python
  SOURCES binding/arrays.cpp binding/built_parts.cpp binding/call.cpp
          binding/experiments.cpp binding/module.cpp binding/operators.cpp
          binding/parts.cpp binding/product_operator.cpp binding/runs.cpp
  USES suptomo_runs Python::Module OpenMP::OpenMP_CXX)
target_include_directories(suptomo_python SYSTEM PRIVATE ${NB_DIR}/include)
target_compile_options(suptomo_python PRIVATE -fvisibility=hidden -fno-strict-aliasing
                       $<$<CONFIG:Release>:-O1>)

# The module takes the layers' objects, and exports none of their names.
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS)
suptomo_link_layers(_core runs python)
suptomo_export_only(_core PyInit__core)
# They are built only on request, so that the other targets never need Python.
set_target_properties(_core suptomo_python PROPERTIES EXCLUDE_FROM_ALL ON)
install(TARGETS _core LIBRARY DESTINATION suptomo COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY suptomo DESTINATION . COMPONENT python EXCLUDE_FROM_ALL PATTERN __pycache__ EXCLUDE)
