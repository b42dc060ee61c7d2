# The libFuzzer targets in fuzz/ are always compiled, and linked under the `fuzzers` preset.
file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  cmake_path(GET source STEM name)
  if(REFRAST_SANITIZE MATCHES "fuzzer")
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${source})
  endif()
  refrast_configure(${name} COLD)
  target_link_libraries(${name} PRIVATE refrast_compare)
endforeach()

# No fuzzer rasterizes, and Clang takes minutes to instrument each of these kernels.
if(REFRAST_SANITIZE MATCHES "fuzzer")
  file(GLOB kernels ${PROJECT_SOURCE_DIR}/refrast/raster/*.cpp
    ${PROJECT_SOURCE_DIR}/refrast/fragment/*.cpp)
  set_property(SOURCE ${kernels} TARGET_DIRECTORY refrast_core
    APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()
