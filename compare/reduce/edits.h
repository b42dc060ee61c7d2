// The ways in which a scene can be made simpler. An edit may make it invalid; then it is not kept.
#pragma once

#include <functional>

#include "refrast/command/command_state.h"

namespace refrast::reduce {

using Edit = std::function<void(Scene&)>;
// Any choice of them can be applied to the scene that they were made for, the last one first.
using Edits = std::vector<Edit>;

// Something about a scene that is not the default.
struct Need {
  std::string name, value;
  bool valueMatters = false;  // Faults that need different values are different faults.

  auto operator<=>(const Need&) const = default;
};

// command_edits.cpp
Edits dropPasses(const Scene& scene);
// Draws, dispatches, clears and transfers.
Edits dropActions(const Scene& scene);
// The commands that bind or set something.
Edits dropSettings(const Scene& scene);
// One edit that drops the bindings of pipelines that nothing runs, and what is set under them.
Edits dropIdleSettings(const Scene& scene);
// Drops the objects that nothing refers to. Gives one edit, or none.
Edits dropUnusedObjects(const Scene& scene);

// draw_edits.cpp
Edits simplifyDrawCommands(const Scene& scene);
// Gives draws their own buffers of plain vertices, without indices, and as lists if `asLists`.
Edits flattenDraws(const Scene& scene, bool asLists);
// Takes about a `parts`th of the vertices from the start or the end of each draw.
Edits trimDraws(const Scene& scene, uint32_t parts, bool fromStart);
Edits dropPrimitives(const Scene& scene);
// Puts each draw halfway between the near and the far plane.
Edits levelDepths(const Scene& scene);
// To multiples of 1 / `steps`; with 0, divides by w instead.
Edits roundVertices(const Scene& scene, uint32_t steps);

// stand_ins.cpp: for a fault that does not depend on what is drawn.
// In place of a pipeline's points, lines or stages, draws a triangle over the whole viewport.
Edits drawOneTriangle(const Scene& scene, bool clockwise);
// Gives all instances the first element of each per-instance binding.
Edits dropInstanceRates(const Scene& scene);

// state_edits.cpp
Edits makeStatesStatic(const Scene& scene);
Edits resetStates(const Scene& scene);
// Leaves to the pass what it would give anyway.
Edits omitDefaults(const Scene& scene);
Edits roundStates(const Scene& scene);
void addStateNeeds(const Scene& scene, std::vector<Need>& needs);

// resource_edits.cpp
Edits dropColorAttachments(const Scene& scene);
Edits simplifyAttachments(const Scene& scene);
Edits simplifyImages(const Scene& scene);
Edits simplifyShaders(const Scene& scene);
// Call it after the edits of simplifyShaders. Throws Error.
void compileEditedShaders(Scene& scene);
bool isSwizzled(const ImageView& view);

// needs.cpp: sorted.
std::vector<Need> needsOf(const Scene& scene);
// Those that tell one cause from another. Details count only where there is nothing else.
std::vector<Need> tellingNeeds(std::vector<Need> needs);

// Helpers for all of them.

struct CommandPosition {
  size_t pass, command;
};

// With a name that no other buffer has.
Id addUniqueBuffer(Scene& scene, Buffer buffer);
bool isDraw(const Command& command);
// With the state as it is after the command.
void forEachCommand(
    const Scene& scene,
    const std::function<void(CommandPosition, const Command&, CommandState&)>& visit);
Edit replaceCommand(CommandPosition position, std::vector<Command> commands);
void applyAll(const Edits& edits, Scene& scene);
// Gives the pipeline a state of its own, to be changed.
PipelineState& changePipeline(Scene& scene, Id pipeline);

}  // namespace refrast::reduce
