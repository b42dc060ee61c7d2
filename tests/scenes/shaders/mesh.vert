#version 450
// Each vertex is (x, y, depth, w), with x and y in the pixels of a 16x16 target. An instance lies
// as many pixels lower as its index says.
layout(binding = 0) readonly buffer Vertices { vec4 vertices[]; };

layout(location = 0) flat out float flatIndex;
layout(location = 1) out float smoothIndex;
layout(location = 2) noperspective out float linearIndex;

void main() {
  vec4 vertex = vertices[gl_VertexIndex];
  gl_Position = vec4((vertex.xy + vec2(0, gl_InstanceIndex)) / 8.0 - 1.0, vertex.z, 1.0) * vertex.w;
  gl_PointSize = 1.0;
  flatIndex = smoothIndex = linearIndex = gl_VertexIndex;
}
