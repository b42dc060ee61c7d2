#version 450
// R: the index of the provoking vertex. G: 1 if front-facing. B and A: the vertex index,
// interpolated with and without perspective.
layout(location = 0) flat in float flatIndex;
layout(location = 1) in float smoothIndex;
layout(location = 2) noperspective in float linearIndex;
layout(location = 0) out vec4 color;

void main() { color = vec4(flatIndex, gl_FrontFacing, smoothIndex, linearIndex); }
