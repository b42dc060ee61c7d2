// A draw as the oracle keeps it: its state, and its vertices as they reach clipping.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "refrast/oracle/base/latitude.h"
#include "refrast/oracle/base/rect.h"
#include "refrast/oracle/draw/code_ranges.h"
#include "refrast/oracle/draw/linkage.h"
#include "refrast/oracle/draw/patch_border.h"

namespace refrast::oracle {

// The attachments of a Framebuffer are numbered by slot: colours first, then depth and stencil.
inline constexpr uint32_t depthSlot = limits::colorAttachments, stencilSlot = depthSlot + 1;
inline constexpr uint32_t slotCount = stencilSlot + 1;

// The outputs of one stage, vertex after vertex.
struct Vertices {
  uint32_t stride = 0, count = 0;
  std::vector<ValueSet> values;

  const ValueSet* operator[](uint32_t vertex) const {
    return values.data() + size_t{vertex} * stride;
  }
  void append(std::span<const ValueSet> outputs) {
    values.insert(values.end(), outputs.begin(), outputs.end());
    ++count;
  }
};

// How a draw's fragments reach one colour attachment.
struct ColorOutput {
  enum class Mode { replace, blend, logicOp };

  uint32_t slot = 0, location = 0;
  const FormatInfo* format = nullptr;
  Mode mode = Mode::replace;
  bool declared = true;    // By the fragment shader, if there is one.
  uint32_t writeMask = 0;  // Of the components that the format has.
  VkPipelineColorBlendAttachmentState blend = {};
  bool readsSecondSource = false, readsConstant = false, isUnorm8 = false;
  bool invertsOperand = false;  // Some factor is one minus an operand.
  uint32_t factorsRead = 0;     // A bit for each value of BlendOperands that a factor reads.
  Assumptions assumptions = Assumptions::made;
  VkLogicOp logicOp = VK_LOGIC_OP_COPY;
  std::array<Interval, 4> constant;  // Clamped to the format's range.
  const Cause* cause = nullptr;      // Whatever is written is undefined.

  bool hidesDestination() const {
    return mode == Mode::replace && writeMask == (1u << format->componentCount) - 1;
  }
};

struct Draw {
  CommandPlace place;
  std::shared_ptr<const GraphicsState> state;
  const Linkage* linkage = nullptr;
  const Latitude* latitude = nullptr;
  std::shared_ptr<const IntervalBindings> fragmentBindings;
  PushConstantBlock pushConstants = {};

  Id renderPass = noId;  // The first pass of its render pass instance.
  Rect renderArea;
  uint32_t layerCount = 1;
  std::vector<ColorOutput> colors;
  const Component* depth = nullptr;  // Null without a depth attachment.
  bool hasStencil = false;

  Vertices vertices;
  std::vector<Interval> stippleStarts;      // By Primitive::number, for stippled lines only.
  std::map<uint32_t, PatchBorder> borders;  // By Primitive::group, for those patches that have one.

  uint32_t samples() const { return state->rasterizationSamples; }
  bool testsDepth() const { return depth && state->depthTestEnable; }
  bool writesDepth() const { return testsDepth() && state->depthWriteEnable; }
  bool testsStencil() const { return hasStencil && state->stencilTestEnable; }
  bool writesStencil() const;
  // Vulkan spec, fragops: the sample mask test may come after the early tests and the count.
  bool mayMaskLate() const { return linkage->earlyTests && !latitude->masksBeforeEarlyTests; }
  const ColorOutput* color(uint32_t slot) const {
    for (const ColorOutput& each : colors) {
      if (each.slot == slot) return &each;
    }
    return nullptr;
  }
};

inline bool Draw::writesStencil() const {
  const auto writes = [](const VkStencilOpState& face) {
    return (face.writeMask & 0xFF) != 0 &&
           (face.failOp != VK_STENCIL_OP_KEEP || face.passOp != VK_STENCIL_OP_KEEP ||
            face.depthFailOp != VK_STENCIL_OP_KEEP);
  };
  return testsStencil() && (writes(state->front) || writes(state->back));
}

// Sets all samples of a rectangle of one attachment: a clear, or contents that become undefined.
struct Fill {
  CommandPlace place;
  const char* name = "";
  uint32_t slot = 0;
  Rect rect;
  uint32_t firstLayer = 0, layerCount = 1;
  TexelCodes value;
  // When it is set, each sample takes this image's texel in place of `value`.
  std::shared_ptr<const ImageContents> seen = {};
};

struct Primitive {
  enum class Kind : uint8_t {
    fill,
    point,
    line,
    triangle,
    region,    // Unknown primitives among vertices[1] vertices from vertices[0] on.
    anywhere,  // Unknown primitives in unknown places.
  };
  // The primitives of a curved patch are optional, and make one group.
  enum class Role : uint8_t {
    own,
    candidate,  // Some triangulation has it.
    cell,  // The errors of its vertices hold whatever a device draws of this part of the domain.
  };
  static constexpr uint8_t anyVertex = 3;

  static Kind withVertices(uint32_t count) { return static_cast<Kind>(count); }
  uint32_t size() const { return static_cast<uint32_t>(kind); }  // Up to `triangle`.

  Kind kind = Kind::fill;
  uint8_t provoking = 0;  // Into `vertices`, or anyVertex.
  bool continuesStrip = false;
  bool optional = false;  // A device need not make it.
  bool standsIn = false;  // For the triangles that a device makes of this part of a planar patch.
  Role role = Role::own;
  bool hasSureEdge = false;  // Every device draws this candidate's first edge, in some triangle.
  uint32_t id = 0;           // The PrimitiveId built-in.
  uint32_t number = 0;       // Counts the draw's primitives.
  uint32_t group = 0;        // Primitives of a draw with the same group have no order among them.
  std::array<uint32_t, 3> vertices = {};
  const Draw* draw = nullptr;
  const Fill* fill = nullptr;
  const Cause* cause = nullptr;  // Of `region` and `anywhere`.
};

}  // namespace refrast::oracle
