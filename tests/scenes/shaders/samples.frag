#version 450
// Shows the red of a pixel's four samples as R, G, B and A.
layout(binding = 1) uniform sampler2DMS samples;
layout(location = 0) out vec4 color;

void main() {
  for (int i = 0; i < 4; ++i) color[i] = texelFetch(samples, ivec2(gl_FragCoord.xy), i).r;
}
