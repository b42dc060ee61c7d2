# The reduced scenes of docs/driver-findings.md. Each must still fail on its driver, since an
# unexpected pass fails the test, and the reference must be inside the oracle's set on all of them.
set(findings ${CMAKE_CURRENT_SOURCE_DIR}/findings)

add_test(NAME findings/reference
  COMMAND refrast::tool compare ${findings} --quiet --device reference --all-pixels)

foreach(driver llvmpipe swiftshader)
  file(GLOB scenes CONFIGURE_DEPENDS ${findings}/${driver}/*.toml)
  if(REFRAST_SANITIZE MATCHES "address")
    # The driver overruns the heap. Under another allocator, that crashes a later scene instead.
    list(FILTER scenes EXCLUDE REGEX "/tessellation_wireframe_facing.toml$")
  endif()
  add_test(NAME findings/${driver}
    COMMAND refrast::tool compare ${scenes} --quiet --device ${driver} --validate
      --known-failures ${CMAKE_CURRENT_SOURCE_DIR}/known_failures/${driver}.toml)
  set_tests_properties(findings/${driver} PROPERTIES ENVIRONMENT ${driverEnvironment})
endforeach()

# Every violation in the fuzzer's first scenes must come from a listed fault.
refrast_sources(traceSources trace)
add_executable(trace_fuzz ${traceSources})
refrast_configure(trace_fuzz COLD)
target_link_libraries(trace_fuzz PRIVATE refrast_compare fmt::fmt)

foreach(driver llvmpipe swiftshader)
  add_test(NAME trace_fuzz/${driver} COMMAND trace_fuzz ${driver} untraced/${driver} 1-200)
  set_tests_properties(trace_fuzz/${driver} PROPERTIES ENVIRONMENT ${driverEnvironment})
endforeach()
