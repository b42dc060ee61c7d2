#version 450
#extension GL_GOOGLE_include_directive : require
#include "attribute.glsl"

layout(location = 0) in ivec4 given;

void main() { show(vec4(given)); }
