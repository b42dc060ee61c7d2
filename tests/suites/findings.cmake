# The reduced scenes of docs/driver-findings.md. Each must still fail on its driver, since an
# unexpected pass fails the test, and the reference must be inside the oracle's set on all of them.
set(findings ${CMAKE_CURRENT_SOURCE_DIR}/findings)

add_test(NAME findings/reference
  COMMAND refrast::tool compare ${findings} --quiet --device reference --all-pixels)

# Some faults read or damage the driver's memory, so each scene gets a process of its own.
file(GLOB scenes CONFIGURE_DEPENDS RELATIVE ${findings} ${findings}/*/*.toml)
if(REFRAST_SANITIZE MATCHES "address")
  # The driver overruns the heap, which is not sure to crash it under another allocator.
  list(REMOVE_ITEM scenes llvmpipe/tessellation_wireframe_facing.toml)
endif()
foreach(scene IN LISTS scenes)
  cmake_path(GET scene PARENT_PATH driver)
  cmake_path(GET scene STEM name)
  set(launcher "")
  if(name STREQUAL tessellation_wireframe_facing)
    set(launcher ${CMAKE_CURRENT_SOURCE_DIR}/findings/on_some_heap)
  endif()
  add_test(NAME findings/${driver}/${name}
    COMMAND ${launcher} $<TARGET_FILE:refrast::tool> compare ${findings}/${scene} --device ${driver} --validate
      --known-failures ${CMAKE_CURRENT_SOURCE_DIR}/known_failures/${driver}.toml)
  set_tests_properties(findings/${driver}/${name} PROPERTIES ENVIRONMENT ${driverEnvironment})
endforeach()

add_test(NAME findings/first_causes
  COMMAND Python3::Interpreter ${findings}/first_causes.py $<TARGET_FILE:refrast::tool>
    ${PROJECT_SOURCE_DIR}/docs/driver-findings.md)
set_tests_properties(findings/first_causes PROPERTIES ENVIRONMENT ${driverEnvironment})

# Every violation in the fuzzer's first scenes must come from a listed fault.
refrast_sources(traceSources trace)
add_executable(trace_fuzz ${traceSources})
refrast_configure(trace_fuzz COLD)
target_link_libraries(trace_fuzz PRIVATE refrast_compare fmt::fmt)

foreach(driver llvmpipe swiftshader)
  add_test(NAME trace_fuzz/${driver} COMMAND trace_fuzz ${driver} untraced/${driver} 1-200)
  set_tests_properties(trace_fuzz/${driver} PROPERTIES ENVIRONMENT ${driverEnvironment})
endforeach()
