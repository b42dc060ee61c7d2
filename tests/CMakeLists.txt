find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

cmake_path(GET PROJECT_SOURCE_DIR PARENT_PATH parent)
set(REFRAST_SHARED_DIR ${parent}/shared CACHE PATH "Optional folder of further test cases")

# Tests of devices run on both CPU drivers and fail when one is missing.
find_file(REFRAST_LAVAPIPE_MANIFEST NAMES lvp_icd.${CMAKE_SYSTEM_PROCESSOR}.json lvp_icd.json
  PATHS /usr/share/vulkan/icd.d NO_DEFAULT_PATH)
set(driverManifests ${REFRAST_LAVAPIPE_MANIFEST} /usr/lib/chromium/vk_swiftshader_icd.json)
list(JOIN driverManifests : driverManifests)
set(driverEnvironment VK_ICD_FILENAMES=${driverManifests})

refrast_sources(supportSources support)
add_library(test_support STATIC ${supportSources})
refrast_configure(test_support COLD)
target_link_libraries(test_support
  PUBLIC refrast_compare GTest::gmock GTest::gmock_main rapidcheck fmt::fmt hwy::hwy
    nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX)
set_property(SOURCE support/paths.cpp PROPERTY COMPILE_DEFINITIONS
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BINARY_DIR="${PROJECT_BINARY_DIR}"
  SHARED_DIR="${REFRAST_SHARED_DIR}")

# Each folder with *_test.cpp files is one program: refrast/state makes test_refrast_state.
file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  refrast/*_test.cpp vk/*_test.cpp compare/*_test.cpp)
list(TRANSFORM folders REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  string(REPLACE / _ name test_${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources})
  refrast_configure(${name} COLD)
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE test_support)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES ENVIRONMENT ${driverEnvironment} TIMEOUT 600)
endforeach()
target_link_libraries(test_refrast_oracle PRIVATE Eigen3::Eigen)

# Tests that are not GoogleTest programs are registered by the files in suites/.
file(GLOB suites CONFIGURE_DEPENDS suites/*.cmake)
foreach(suite IN LISTS suites)
  include(${suite})
endforeach()
