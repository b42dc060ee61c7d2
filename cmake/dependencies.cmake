# Everything comes from the system; scripts/setup installs it on Debian.
include(cmake/link_dependencies.cmake)
foreach(package IN LISTS refrastLinkDependencies ITEMS CLI11 Eigen3)
  find_package(${package} REQUIRED)
endforeach()
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_file(REFRAST_VK_XML vk.xml REQUIRED
  HINTS ${Vulkan_INCLUDE_DIR}/../share PATH_SUFFIXES vulkan/registry)
