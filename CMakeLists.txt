cmake_minimum_required(VERSION 3.25)
project(refrast VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "CPU reference rasterizer and oracle for Vulkan's graphics pipeline")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(REFRAST_BUILD_TESTS "Build the tests, examples and kernel benchmarks" OFF)
option(REFRAST_UNITY "Compile each folder as one unit: faster from cold, slower after an edit" ON)
option(REFRAST_WERROR "Treat compiler warnings as errors" OFF)
set(REFRAST_SANITIZE "" CACHE STRING "Sanitizers, as given to -fsanitize=")

set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/targets.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(refrast)
add_subdirectory(vk)
add_subdirectory(compare)

include(cmake/install.cmake)
include(cmake/scene_tests.cmake)

if(REFRAST_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
  add_subdirectory(docs/examples)
endif()
