add_executable(one_create_info one_create_info.cpp)
refrast_configure(one_create_info COLD)
target_link_libraries(one_create_info PRIVATE refrast::refrast Vulkan::Vulkan)

# The shaders become lists of SPIR-V words that the example includes.
find_program(REFRAST_GLSLANG glslangValidator REQUIRED)
foreach(shader triangle.vert triangle.frag)
  set(source ${PROJECT_SOURCE_DIR}/shaders/${shader})
  set(words ${PROJECT_BINARY_DIR}/generated/${shader}.inc)
  add_custom_command(OUTPUT ${words}
    COMMAND ${REFRAST_GLSLANG} --quiet -V -x -o ${words} ${source} DEPENDS ${source} VERBATIM)
  target_sources(one_create_info PRIVATE ${words})
endforeach()

add_test(NAME examples/one_create_info COMMAND one_create_info)
refrast_add_scene_tests(triangle.toml PREFIX examples/)
