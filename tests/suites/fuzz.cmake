# An interrupted run must still write its results. timeout(1) sends the signal twice.
set(output ${CMAKE_CURRENT_BINARY_DIR}/fuzz_interrupted)
add_test(NAME fuzz/interrupted
  COMMAND timeout -s INT 8 $<TARGET_FILE:refrast::tool> fuzz --device swiftshader --time 600
    --only cull -o ${output} --report ${output}/report)
set_tests_properties(fuzz/interrupted PROPERTIES
  ENVIRONMENT ${driverEnvironment} PASS_REGULAR_EXPRESSION "interrupted; seeds 1 to .*report: ")
