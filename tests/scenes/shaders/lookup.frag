#version 450
#extension GL_GOOGLE_include_directive : require
// Samples at the (s, t, LOD) that the first three push constants give.
#include "constants.glsl"

layout(binding = 0) uniform sampler2D map;
layout(location = 0) out vec4 color;

void main() { color = textureLod(map, constants.color.xy, constants.color.z); }
