// Direct filtering of what an object reflects (app/scene/reflect/surroundings.h). All is in the model frame.

const float PI = 3.14159265;

uniform sampler2D surroundings;
uniform float finest_blur; // of its first level, in radians
uniform float levels_per_octave;
uniform vec3 viewpoint;    // from which it was seen
uniform float turns;       // of the object on the desk
uniform vec3 eye;

// The twin of gn_map_coordinates. The direction may have any length.
vec2 map_place(vec3 direction) {
    return vec2(0.5 - turns - atan(direction.y, direction.x + 1e-12) / (2 * PI),
                atan(length(direction.xy) + 1e-12, direction.z) / PI);
}

vec3 far_light(vec3 direction, float blur) {
    return textureLod(surroundings, map_place(direction), levels_per_octave * log2(blur / finest_blur + 1e-3)).rgb;
}

// The desk is near, so a ray that goes down takes what the viewpoint saw of the place where it lands.
vec3 near_light(vec3 position, vec3 direction, float blur) {
    float height = max(position.z, 1e-3);
    vec3 toward = height * direction + max(-direction.z, 0) * (position - viewpoint);
    return far_light(toward, blur * height / length(toward));
}

// A whole lobe in one look-up. It is exact for a mirror, and reflect.frag corrects it for the rest. A wide lobe is
// looked up from the viewpoint, which is less right but smooth, and so easier to correct.
vec3 rough_guess(vec3 position, vec3 normal, vec3 view, float alpha, float pixel_variance) {
    vec3 centre = normalize(mix(reflect(-view, normal), normal, min(1.5 * alpha * alpha, 0.9)));
    return near_light(mix(position, viewpoint, smoothstep(0.03, 0.2, alpha)), centre, sqrt(2.5 * alpha * alpha + 2 * pixel_variance));
}
