#version 450
#extension GL_GOOGLE_include_directive : require
// Covers one cell: the pixel of a 32x1 target whose x is the instance index. Vertices 0 to 5 turn
// counter-clockwise, and 6 to 11 clockwise.
#include "constants.glsl"

layout(location = 0) flat out int cell;

const vec2 corners[6] = vec2[](vec2(0, 0), vec2(0, 1), vec2(1, 0), vec2(1, 0), vec2(0, 1), vec2(1, 1));

void main() {
  vec2 corner = corners[gl_VertexIndex < 6 ? gl_VertexIndex : 11 - gl_VertexIndex];
  cell = gl_InstanceIndex;
  gl_Position = vec4((cell + corner.x) / 16.0 - 1.0, 2.0 * corner.y - 1.0, constants.depth, 1.0);
}
