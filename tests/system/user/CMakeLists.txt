# A user's project with Eigen code of its own, built against an installed suptomo.
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES CXX)
find_package(suptomo 1.0 REQUIRED)

add_library(other STATIC other.cpp)
target_link_libraries(other PRIVATE Eigen3::Eigen)
target_compile_options(other PRIVATE -O2)  # It then has its own copy of Eigen's allocator, inlined.
add_executable(arrays arrays.cpp)
target_link_libraries(arrays PRIVATE suptomo::suptomo other)

if(MIXED)
  # Release 1.0 asked for the definition in all code that shares arrays.
  target_compile_definitions(other PRIVATE EIGEN_MAX_ALIGN_BYTES=64)
  target_compile_options(other PRIVATE -march=native)
endif()

add_library(temporaries OBJECT EXCLUDE_FROM_ALL temporaries.cpp)
target_link_libraries(temporaries PRIVATE suptomo::suptomo)
