# The explain command, on a pixel that SwiftShader gets wrong.
function(refrast_explain_test name expected)
  add_test(NAME explain.${name} COMMAND refrast explain
    ${PROJECT_SOURCE_DIR}/tests/scenes/rasterization/wireframe_flat_colour.toml ${ARGN})
  set_tests_properties(explain.${name} PROPERTIES
    ENVIRONMENT ${driverEnvironment} PASS_REGULAR_EXPRESSION ${expected})
endfunction()

refrast_explain_test(text "color: violation.*likely cause: flat shading" 8 7 --device swiftshader)
refrast_explain_test(json "^{.*\"verdict\": \"violation\"" 8 7 --device swiftshader --json)
refrast_explain_test(no_device "allowed +1 +0 +0 +1" 8 7)
refrast_explain_test(outside "is outside image 'color', which is 16x16" 16 7)
