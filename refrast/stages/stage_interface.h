// How a shader's inputs and outputs meet the words of a vertex.
#pragma once

#include "refrast/assembly/primitives.h"
#include "refrast/shader/machine/executor.h"

namespace refrast {

// A layout with a word for each output of a vertex, evaluation or geometry shader.
VertexLayout outputLayout(const ir::Program& program);

// The word that holds an input or output; VertexLayout::absent when there is none.
uint32_t vertexWord(const VertexLayout& layout, const ir::Slot& slot);

// vertexWord of each slot.
std::vector<uint32_t> vertexWords(const VertexLayout& layout, const std::vector<ir::Slot>& slots);

// An input of a control or geometry shader that the primitive supplies: its id, its number of
// vertices, or a value of one of them. `word` is the slot's vertexWord. Anything else reads 0.
uint32_t primitiveInput(const PrimitiveList& list, size_t primitive, const ir::Slot& slot,
                        uint32_t word);

// Empties a list, for primitives of `size` vertices.
void resetList(PrimitiveList& list, const VertexLayout& layout, uint32_t size);

}  // namespace refrast
