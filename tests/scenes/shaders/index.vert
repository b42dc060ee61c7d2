#version 450
// Passes the vertex index to a tessellation or geometry shader.
layout(location = 0) out int index;

void main() { index = gl_VertexIndex; }
