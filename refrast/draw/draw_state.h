// A draw's state, worked out for the renderer. Draws share whatever has not changed between them.
#pragma once

#include "refrast/assembly/primitive_assembler.h"
#include "refrast/assembly/vertex_input.h"
#include "refrast/draw/linked_pipeline.h"
#include "refrast/fragment/fragment_state.h"
#include "refrast/raster/cull_rules.h"
#include "refrast/raster/viewport.h"

namespace refrast {

// A vertex attribute that the shader reads.
struct FetchedAttribute {
  VertexAttribute attribute;
  const FormatInfo* format;
  std::array<uint32_t, 4> inputs;  // By component: into Program::inputs, or VertexLayout::absent.
};

// What follows from the pipeline, the dynamic state and the pass.
struct FixedState {
  FixedState(const LinkedPipeline& pipeline, std::shared_ptr<const GraphicsState> graphics,
             const Framebuffer& framebuffer, bool countsSamples);

  const LinkedPipeline& pipeline;
  std::shared_ptr<const GraphicsState> graphics;
  const Framebuffer& framebuffer;
  bool countsSamples;
  PrimitiveAssembler::Rules assembly;
  PrimitiveClass primitiveClass;  // As clipping sees it.
  std::vector<FetchedAttribute> attributes;
  std::vector<Viewport> viewports;
  FragmentRules fragment;
  CullRules cull;  // Less its scissor.
};

// The descriptors of each of a pipeline's stages.
struct BoundShaders {
  BoundShaders(const LinkedPipeline& pipeline, const ShaderResources& resources);

  std::array<std::optional<Bindings>, stageCount> stages;
  bool readsOwnPixels = false;    // An input attachment is also an output of the pass.
  bool readsAttachments = false;  // Some other descriptor is, so any pixel of it may be read.

  const Bindings* find(Stage stage) const { return stages[stage] ? &*stages[stage] : nullptr; }
};

struct DrawState {
  std::shared_ptr<const FixedState> fixed;
  std::shared_ptr<const BoundShaders> shaders;
  std::vector<ByteSpan> attributeBytes;  // The bound range for each of FixedState::attributes.
  std::shared_ptr<const PushConstantBlock> fragmentPushConstants;
  std::vector<FragmentState> fragmentStates;  // By viewport.
};

struct PrimitiveCounts {
  uint64_t primitives = 0, triangles = 0;
};

// Some primitives of some instances of a draw: all of an instance's, or one instance only.
struct DrawPiece {
  std::shared_ptr<const DrawState> state;
  std::shared_ptr<const PushConstantBlock> pushConstants;
  DrawParameters parameters;
  VertexSequence sequence;
  PrimitiveCursor cursor;
  uint32_t index = 0;  // Among the pieces of its instance.
  uint32_t primitiveCount = 0;
  uint32_t firstInstance = 0, instanceCount = 0;  // Counted from DrawParameters::firstInstance.
};

}  // namespace refrast
