# The CPU library. Headers in this folder are public; those in subfolders are private.
refrast_sources(sources .)
add_library(refrast_core STATIC ${sources})
add_library(refrast::refrast ALIAS refrast_core)
refrast_configure(refrast_core)
target_link_libraries(refrast_core
  PUBLIC Vulkan::Headers
  PRIVATE OpenMP::OpenMP_CXX hwy::hwy asmjit::asmjit fmt::fmt SPIRV-Tools-opt
    $<BUILD_INTERFACE:Eigen3::Eigen>)

# A subfolder that generates code or needs a library of its own says so in module.cmake.
file(GLOB modules CONFIGURE_DEPENDS */module.cmake)
foreach(module IN LISTS modules)
  include(${module})
endforeach()
