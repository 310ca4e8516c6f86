// Looks up the blurred environment map that an object reflects (app/scene/reflect/surroundings.h). Points and
// directions are in the model frame, blurs are in radians, and radiance is relative to the open desk's shade.

const float PI = 3.14159265;

uniform sampler2D surroundings;  // This latitude-longitude map has the board's axes. Each level is more blurred.
uniform float finest_blur;       // This is the blur of its first level.
uniform float levels_per_octave; // The blur doubles over this many levels.
uniform vec3 viewpoint;          // The map was captured from this point.
uniform float turns;             // The object is turned about +Z by this fraction of a revolution.
uniform vec3 eye;                // This is the camera's position.

// Returns the map's texture coordinates for a direction of any length. Its CPU twin is gn_map_coordinates.
vec2 map_uv(vec3 direction) {
    return vec2(0.5 - turns - atan(direction.y, direction.x + 1e-12) / (2.0 * PI),
                atan(length(direction.xy) + 1e-12, direction.z) / PI);
}

// Returns the radiance from a direction, as if everything were infinitely far away.
vec3 far_light(vec3 direction, float blur) {
    return textureLod(surroundings, map_uv(direction), levels_per_octave * log2(blur / finest_blur + 1e-3)).rgb;
}

// Returns the radiance along a ray, with the desk's parallax. A ray that goes down takes what the viewpoint saw at the
// point where the ray meets the desk.
vec3 near_light(vec3 position, vec3 direction, float blur) {
    float height = max(position.z, 1e-3);
    vec3 toward = height * direction + max(-direction.z, 0.0) * (position - viewpoint);
    return far_light(toward, blur * height / max(length(toward), 1e-9));
}

// Approximates a whole lobe with one look-up. It is exact for a mirror, and reflect.frag corrects it for the rest. As
// alpha grows, the look-up leans from the mirror direction toward the normal, and its origin moves to the viewpoint,
// which is less accurate but smooth, and so easier to correct.
vec3 approximate_reflection(vec3 position, vec3 normal, vec3 view, float alpha, float pixel_variance) {
    vec3 centre = normalize(mix(reflect(-view, normal), normal, min(1.5 * alpha * alpha, 0.9)));
    return near_light(mix(position, viewpoint, smoothstep(0.03, 0.2, alpha)), centre,
                      sqrt(2.5 * alpha * alpha + 2.0 * pixel_variance));
}
