// The push constants of the shaders that draw cells.
layout(push_constant) uniform Constants {
  vec4 color;
  float depth;
} constants;
