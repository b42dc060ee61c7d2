// One table of the dynamic states: which GraphicsState members each one sets, and how.
#pragma once

#include <span>
#include <vector>

#include "refrast/state/pipeline_state.h"

namespace refrast {

struct DynamicStateInfo {
  // What SetState::first means, and whether SetState::words holds one element or several.
  enum class Shape {
    single,  // One element; `first` is 0.
    faces,   // One element for the faces in `first`.
    range,   // Elements from index `first` on.
    list,    // All the elements; `first` is 0.
    other,   // Set by SetVertexInput or BindVertexBuffers, never by SetState.
  };

  VkDynamicState state;
  const char* command;  // As vk.xml names it: "vkCmdSetLineStippleEXT".
  Shape shape;
  uint32_t elementWords;
  VkGraphicsPipelineLibraryFlagsEXT parts;  // The library parts that own the state.
  const char* notSetRule;  // The end of the VUID that a draw breaks when the state is not set.
};

// Every dynamic state that refrast implements.
std::span<const DynamicStateInfo> dynamicStateTable();
// Null when refrast does not implement it.
const DynamicStateInfo* findDynamicState(VkDynamicState state);

constexpr uint32_t lowBits(uint32_t count) { return count >= 32 ? ~0u : (1u << count) - 1; }

// How many elements (array entries or faces) of `which` the state has.
uint32_t elementCount(VkDynamicState which, const GraphicsState& state);

// A bit for each element that the command sets. Throws Error when it is malformed.
uint32_t elementsSetBy(const cmd::SetState& command);

// Copies the elements of `which` whose bits are set. Arrays grow as needed on both sides.
void copyDynamicState(VkDynamicState which, uint32_t elements, GraphicsState& from,
                      GraphicsState& to);

// Stores the command's values, growing arrays as needed. Throws Error when they are malformed.
void applyState(const cmd::SetState& command, GraphicsState& state);

// The commands that set `which` to its value in `state`: two where the faces have one each, none
// for Shape::other or an empty array.
std::vector<cmd::SetState> extractState(VkDynamicState which, const GraphicsState& state);

}  // namespace refrast
