# What refrast's libraries link, both in this build and in a project that uses them.
# Debian's glslang package needs Threads and SPIRV-Tools to be found before it.
set(refrastLinkDependencies
  Threads OpenMP Vulkan SPIRV-Tools SPIRV-Tools-opt glslang hwy asmjit fmt PNG tomlplusplus
  nlohmann_json)
