# Also a project of its own, which uses suptomo as any other project would.
cmake_minimum_required(VERSION 3.21)
project(suptomo_examples LANGUAGES CXX)

if(SUPTOMO_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(suptomo GIT_REPOSITORY ${SUPTOMO_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(suptomo)
elseif(PROJECT_IS_TOP_LEVEL)
  find_package(suptomo 1.0 REQUIRED)
endif()

enable_testing()
foreach(example own_algorithm own_criterion)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE suptomo::suptomo)
  target_compile_options(${example} PRIVATE ${source_warnings})
  add_test(NAME ${example} COMMAND ${example})
endforeach()
