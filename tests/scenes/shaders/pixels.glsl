// The clip coordinates of a point that is given in the pixels of a 16x16 target.
vec4 atPixel(vec2 point) { return vec4(point / 8.0 - 1.0, 0.0, 1.0); }
