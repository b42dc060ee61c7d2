// Draws a point that shows a value, in the cell of a 32x1 target that the instance index names.
layout(location = 0) flat out vec4 value;

void show(vec4 shown) {
  gl_Position = vec4((gl_InstanceIndex + 0.5) / 16.0 - 1.0, 0.0, 0.0, 1.0);
  gl_PointSize = 1.0;
  value = shown;
}
