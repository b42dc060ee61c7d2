# The scenes of tests/scenes: on the reference, and on both drivers with every way to build their
# pipelines. `compare` checks a device against both the scene's expectations and the oracle.
set(suite ${CMAKE_CURRENT_SOURCE_DIR}/scenes)

add_test(NAME spec_suite/reference COMMAND refrast::tool render ${suite} --quiet)

foreach(driver llvmpipe swiftshader)
  add_test(NAME spec_suite/${driver}
    COMMAND refrast::tool compare ${suite} --quiet --device ${driver} --build all --validate
      --known-failures ${CMAKE_CURRENT_SOURCE_DIR}/known_failures/${driver}.toml)
  set_tests_properties(spec_suite/${driver} PROPERTIES
    ENVIRONMENT ${driverEnvironment} TIMEOUT 900)
endforeach()

# No scene may expect more than the spec does, so legal devices of every kind must pass.
set(models --device model:desktop --device model:mobile)
foreach(seed RANGE 1 40)
  list(APPEND models --device model:${seed})
endforeach()
add_test(NAME spec_suite/models COMMAND refrast::tool render ${suite} --quiet ${models})
