// Carries the four key lights from the point at which they were aimed to a point nearby. Each is a diffuse lamp, whose
// light falls with the square of the distance and the cosine from its axis. The CPU twin is gn_lobe_at.

uniform mat4x3 key_aims;   // Each column is the unit vector toward one key light.
uniform mat4x3 key_axes;   // Each is opposite to the way that the lamp faces, scaled so that its dot with the aim is 1.
uniform vec4 key_nearness; // Each is the inverse of a light's distance, or 0 for a far one.

const float CLOSEST_APPROACH = 0.25; // This is GN_CLOSEST_APPROACH.

// Returns each light's irradiance after a step away from that point, over its irradiance there. It also writes the new
// unit vectors toward the lights.
vec4 carry_keys(vec3 step, out mat4x3 directions) {
    mat3x4 offsets = transpose(key_aims) - outerProduct(key_nearness, step), axes = transpose(key_axes);
    vec4 scales = inversesqrt(max(offsets[0] * offsets[0] + offsets[1] * offsets[1] + offsets[2] * offsets[2],
                                  CLOSEST_APPROACH * CLOSEST_APPROACH));
    directions = transpose(mat3x4(offsets[0] * scales, offsets[1] * scales, offsets[2] * scales));
    return max(offsets[0] * axes[0] + offsets[1] * axes[1] + offsets[2] * axes[2], 0.0) * scales * scales * scales;
}
