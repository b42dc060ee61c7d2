# Runs a Scene on a real device.
find_file(REFRAST_SPIRV_H spirv/unified1/spirv.h REQUIRED HINTS ${Vulkan_INCLUDE_DIR})
set(generator ${PROJECT_SOURCE_DIR}/scripts/generate_device_tables.py)
add_custom_command(OUTPUT availability.cpp
  COMMAND Python3::Interpreter -B ${generator} ${REFRAST_VK_XML} ${REFRAST_SPIRV_H} availability.cpp
  DEPENDS ${generator} ${REFRAST_VK_XML} ${REFRAST_SPIRV_H}
  VERBATIM)

refrast_sources(sources common device)
add_library(refrast_vk STATIC ${sources} availability.cpp)
add_library(refrast::vk ALIAS refrast_vk)
refrast_configure(refrast_vk COLD)
target_link_libraries(refrast_vk PUBLIC refrast_core PRIVATE Vulkan::Vulkan fmt::fmt Threads::Threads)

add_subdirectory(front)
add_subdirectory(layer)
