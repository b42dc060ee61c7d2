# The programs that the tests of devices and of captures start.
add_library(faulty_driver MODULE vk/mock/faulty_driver.cpp)
refrast_configure(faulty_driver COLD)
target_link_libraries(faulty_driver PRIVATE Vulkan::Headers ${CMAKE_DL_LIBS})
add_dependencies(test_vk refrast faulty_driver)

add_executable(tricky_program compare/capture/program/tricky_program.cpp)
refrast_configure(tricky_program COLD)
target_link_libraries(tricky_program PRIVATE refrast_compare)
add_dependencies(test_compare_capture refrast tricky_program)

add_executable(modern_program
  compare/capture/program/modern_program.cpp compare/capture/program/workbench.cpp)
refrast_configure(modern_program COLD)
target_link_libraries(modern_program PRIVATE refrast_compare)
add_dependencies(test_compare_capture modern_program)
target_link_libraries(test_compare_capture PRIVATE refrast_front)
foreach(layer future two_queues)
  add_library(${layer}_layer MODULE compare/capture/mock/${layer}_layer.cpp)
  refrast_configure(${layer}_layer COLD)
  target_link_libraries(${layer}_layer PRIVATE Vulkan::Headers)
  set_target_properties(${layer}_layer PROPERTIES
    CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/mock_layers)
  configure_file(compare/capture/mock/manifest.json.in
    ${PROJECT_BINARY_DIR}/mock_layers/${layer}.json @ONLY)
  add_dependencies(modern_program ${layer}_layer)
endforeach()
