# What all of the project's own code is compiled with.
add_library(suptomo_settings INTERFACE)
target_compile_features(suptomo_settings INTERFACE cxx_std_20)
target_include_directories(suptomo_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(suptomo_settings INTERFACE Eigen3::Eigen fmt::fmt)
target_compile_definitions(suptomo_settings INTERFACE
  # Arrays come from users, whose Eigen may align them to no more than this.
  SUPTOMO_OWN_CODE EIGEN_MAX_ALIGN_BYTES=16)
target_compile_options(suptomo_settings INTERFACE
  # The code relies on NaN, whatever flags a parent project has. Where the processor can fuse a
  # product and a sum, plain code must not do so, or a scan would be simulated differently there.
  -fno-fast-math -ffp-contract=off
  -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  # A parent project without a build type would get kernels a hundred times slower.
  target_compile_options(suptomo_settings INTERFACE -O3 -DNDEBUG)
endif()

if(SUPTOMO_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(SUPTOMO_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

set(source_warnings -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
    -Wnon-virtual-dtor -Woverloaded-virtual $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>
    $<$<BOOL:${SUPTOMO_STRICT}>:-Werror>)

# One folder as one target, suptomo_NAME. KERNELS are compiled once for each instruction set.
function(suptomo_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;KERNELS;USES;PRECOMPILE")
  set(target suptomo_${name})
  add_library(${target} OBJECT ${layer_SOURCES} ${layer_KERNELS})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(${target} PUBLIC suptomo_settings ${layer_USES})
  target_compile_options(${target} PRIVATE ${source_warnings})
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(${target} PUBLIC include)
  endif()
  # Most of a file's time goes into the templates of Eigen, CLI11 and the JSON library. Compiled as
  # one unit, a folder pays for them once.
  if(SUPTOMO_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  else()
    target_precompile_headers(${target} PRIVATE <suptomo/types.hpp> <Eigen/SparseCore>
                              <fmt/format.h> ${layer_PRECOMPILE})
  endif()
  set_source_files_properties(${layer_KERNELS} PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                              SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -ffp-contract=fast)
  if(SUPTOMO_SANITIZE)
    # In the unrolled kernels these checks of every pointer take minutes to compile, and the address
    # sanitizer checks each access anyway.
    set_property(SOURCE ${layer_KERNELS} APPEND PROPERTY COMPILE_OPTIONS
                 -fno-sanitize=null,alignment,object-size,pointer-overflow)
  endif()
endfunction()

# Programs take the layers' objects, so that they run wherever they are copied.
function(suptomo_link_layers target)
  foreach(layer IN LISTS library_layers ARGN)
    target_link_libraries(${target} PRIVATE suptomo_${layer})
  endforeach()
endfunction()
