# Scene files, reports and tools, and the command line on top of them.
refrast_sources(sources .)
list(FILTER sources EXCLUDE REGEX "/cli/[^/]*$")
add_library(refrast_compare STATIC ${sources})
add_library(refrast::compare ALIAS refrast_compare)
refrast_configure(refrast_compare COLD)
target_link_libraries(refrast_compare
  PUBLIC refrast_vk
  PRIVATE fmt::fmt PNG::PNG tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json
    glslang::glslang glslang::SPIRV glslang::glslang-default-resource-limits SPIRV-Tools-opt)

file(GLOB modules CONFIGURE_DEPENDS */module.cmake)
foreach(module IN LISTS modules)
  include(${module})
endforeach()

refrast_sources(toolSources cli)
add_executable(refrast ${toolSources})
refrast_configure(refrast COLD)
target_link_libraries(refrast
  PRIVATE refrast_compare fmt::fmt CLI11::CLI11)
# CLI11 runs once and takes long to optimise.
set_source_files_properties(cli/main.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS REFRAST_VERSION="${PROJECT_VERSION}")

# The tool finds the spec suite relative to itself, in the build folder as when installed.
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_DATADIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR}
  OUTPUT_VARIABLE dataFromTool)
set_source_files_properties(cli/suite.cpp PROPERTIES
  COMPILE_DEFINITIONS REFRAST_SUITE="${dataFromTool}/refrast/scenes")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/refrast)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tests/scenes ${PROJECT_BINARY_DIR}/share/refrast/scenes
  SYMBOLIC)
