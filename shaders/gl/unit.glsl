// Returns a direction's unit vector, or zero for zero, where normalize() is undefined. An interpolated normal is zero
// between opposite corners, as along the fold of a leaf.
vec3 unit(vec3 direction) {
    return direction * inversesqrt(max(dot(direction, direction), 1e-30));
}
