#version 450
layout(binding = 0) uniform isampler2D map;
layout(location = 0) out vec4 color;

void main() { color = vec4(texelFetch(map, ivec2(0), 0)); }
