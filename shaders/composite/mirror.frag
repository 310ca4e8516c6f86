#version 330 core
// Draws the objects' reflection in a varnished desk, as a change of the desk's light. Roughness spreads the reflected
// ray into a cone, so the blur grows with the ray's path to the object. As in percentage-closer soft shadows, the mean
// path is found first. The cone is narrower across the plane of incidence, by the cosine of the angle of incidence.
#include "composite/sheen.glsl"

uniform sampler2D changes; // Both come from mirror_resolve.frag, and have mipmaps.
uniform sampler2D paths;
uniform vec2 uv_per_rad;   // An angle at the camera spans this much of those pictures.
uniform vec2 uv_up;        // This unit vector points along the plane of incidence.
uniform float side;        // They are this many texels wide and high.
uniform float longest_mm;  // No path is longer than this.

in vec2 uv;

out vec4 change;

const int TAPS = 5;
const float RAD_PER_ALPHA = 1.3; // The reflected ray's standard deviation is this multiple of GGX's alpha.

// Returns the cone's standard deviation as the camera sees it, in radians.
float blur_rad(float path_mm, float eye_distance_mm) {
    return RAD_PER_ALPHA * desk_roughness * desk_roughness * path_mm / (eye_distance_mm + path_mm);
}

// Filtering a level blurs by about half of its texel.
float level_for(float deviation_rad) {
    return log2(max(2.0 * deviation_rad * side * min(uv_per_rad.x, uv_per_rad.y), 1.0));
}

void main() {
    vec3 point = desk_point();
    float eye_distance_mm = distance(eye_mm, point), cosine = eye_mm.z / eye_distance_mm, path_mm = longest_mm;
    for (int i = 0; i < 3; i++) {
        vec2 found = textureLod(paths, uv, level_for(blur_rad(path_mm, eye_distance_mm))).rg;
        path_mm = mix(path_mm, 1000.0 * found.g / max(found.r, 1e-3), smoothstep(0.0, 0.05, found.r));
    }
    float along = blur_rad(path_mm, eye_distance_mm), across = along * max(cosine, 0.4);
    // Evenly spaced taps make up the variance that the level lacks along the plane of incidence.
    vec2 step = uv_up * uv_per_rad * sqrt(max(along * along - across * across, 0.0) * 12.0 / float(TAPS * TAPS - 1));
    vec3 sum = vec3(0);
    for (int i = 0; i < TAPS; i++)
        sum += textureLod(changes, uv + float(i - TAPS / 2) * step, level_for(across)).rgb;
    // The pictures have a margin, over whose outer part the blur's tail fades out.
    vec2 to_border = min(uv, 1.0 - uv);
    float fade = is_on_page(point) ? 0.0 : smoothstep(0.0, 0.08, min(to_border.x, to_border.y));
    change = vec4(fade * fresnel(vec4(cosine)).x * over_albedo * sum / float(TAPS), 0);
}
