#version 450
// Takes the tessellation levels from the push constants.
layout(vertices = 1) out;

layout(push_constant) uniform Levels {
  vec4 outer;
  vec2 inner;
} levels;

void main() {
  for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = levels.outer[i];
  for (int i = 0; i < 2; ++i) gl_TessLevelInner[i] = levels.inner[i];
}
