// The reference's own limits. docs/limits.md lists them for users.
#pragma once

#include <cstdint>

namespace refrast::limits {

inline constexpr uint32_t imageDimension = 16384;
inline constexpr uint32_t imageLayers = 2048;                // And the depth of a 3D image.
inline constexpr uint64_t sceneBytes = uint64_t{4} << 30;    // All images and buffers together.
inline constexpr uint64_t drawVertices = uint64_t{1} << 28;  // Vertices times instances.
inline constexpr uint32_t indirectDraws = 1 << 20;
inline constexpr uint64_t dispatchInvocations = uint64_t{1} << 30;
inline constexpr uint32_t queries = 1 << 20;
inline constexpr uint32_t vertexBindings = 32;
inline constexpr uint32_t vertexAttributes = 32;
inline constexpr uint32_t viewports = 16;
inline constexpr float viewportBound = 32768;  // Viewports lie within plus and minus this.
inline constexpr uint32_t colorAttachments = 8;
inline constexpr uint32_t samples = 16;
inline constexpr uint32_t pushConstantBytes = 256;
inline constexpr uint32_t descriptorSets = 32;
inline constexpr uint32_t patchSize = 32;
inline constexpr uint32_t tessellationLevel = 64;

}  // namespace refrast::limits
