# Runs a Scene on a real device.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(refrast_vk STATIC ${sources})
add_library(refrast::vk ALIAS refrast_vk)
refrast_configure(refrast_vk COLD)
target_link_libraries(refrast_vk PUBLIC refrast_core PRIVATE Vulkan::Vulkan fmt::fmt)
