# A user's project. It takes refrast from REFRAST_GIT_URL when that is set, else from an install.
cmake_minimum_required(VERSION 3.25)
project(outside CXX)

if(REFRAST_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(refrast GIT_REPOSITORY ${REFRAST_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(refrast)
else()
  find_package(refrast REQUIRED)
endif()

add_executable(cpu_only cpu_only.cpp)
target_link_libraries(cpu_only PRIVATE refrast::refrast)
add_executable(judge judge.cpp)
target_link_libraries(judge PRIVATE refrast::compare)

enable_testing()
add_test(NAME cpu_only COMMAND cpu_only)
add_test(NAME judge COMMAND judge ${CMAKE_CURRENT_SOURCE_DIR}/scenes/triangle.toml)
refrast_add_scene_tests(SCENES scenes DEVICE lavapipe)
