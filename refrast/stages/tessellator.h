// The fixed-function tessellator. Vulkan spec, tessellation.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>
#include <vector>

namespace refrast {

enum class TessellationDomain { triangles, quads, isolines };
enum class TessellationSpacing { equal, fractionalEven, fractionalOdd };

// Where fractional spacing puts its two short segments. The spec leaves that open.
enum class ShortSegments { spread, atEnds, atMiddle };

struct TessellationMode {
  TessellationDomain domain = TessellationDomain::triangles;
  TessellationSpacing spacing = TessellationSpacing::equal;
  bool clockwise = false;  // VertexOrderCw.
  bool pointMode = false;
  VkTessellationDomainOrigin origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;
  ShortSegments shortSegments = ShortSegments::spread;

  uint32_t primitiveVertices() const {
    if (pointMode) return 1;
    return domain == TessellationDomain::isolines ? 2 : 3;
  }
};

struct TessellationLevels {
  std::array<float, 4> outer = {};
  std::array<float, 2> inner = {};

  bool operator==(const TessellationLevels&) const = default;
};

struct TessellatedPatch {
  std::vector<std::array<float, 3>> coordinates;  // TessCoord of each vertex.
  std::vector<uint32_t> indices;                  // primitiveVertices() for each primitive.
};

// Empty when the patch is discarded.
TessellatedPatch tessellate(const TessellationMode& mode, const TessellationLevels& levels);

}  // namespace refrast
