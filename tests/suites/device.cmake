# The programs that the tests of devices and of captures start.
add_library(faulty_driver MODULE vk/mock/faulty_driver.cpp)
refrast_configure(faulty_driver COLD)
target_link_libraries(faulty_driver PRIVATE Vulkan::Headers ${CMAKE_DL_LIBS})
add_dependencies(test_vk refrast faulty_driver)

add_executable(tricky_program compare/capture/program/tricky_program.cpp)
refrast_configure(tricky_program COLD)
target_link_libraries(tricky_program PRIVATE refrast_compare)
add_dependencies(test_compare_capture refrast tricky_program)
