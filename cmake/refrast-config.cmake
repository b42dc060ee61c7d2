# Gives refrast::refrast, refrast::vk, refrast::compare, refrast::tool and refrast_add_scene_tests.
include(CMakeFindDependencyMacro)
include(${CMAKE_CURRENT_LIST_DIR}/link_dependencies.cmake)
foreach(refrastDependency IN LISTS refrastLinkDependencies)
  find_dependency(${refrastDependency})
endforeach()
include(${CMAKE_CURRENT_LIST_DIR}/refrast-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/scene_tests.cmake)
