#version 330 core
// Finds the mean radiance over the specular lobe at each texel of a model's lightmap, and stores it as a correction to
// approximate_reflection(). Vectors are in the model frame, and light is relative to the open desk's shade.
//
// The decomposition filters the surroundings exactly, but as if they were far away. A few taps then find what it
// misses: the parallax of the desk, and where the model is in the way. A lobe that is too narrow for the order is left
// to those taps. A mirror is left to the approximation, since the lightmap is too coarse for it.
// variants: ANISOTROPIC
#include "reflect/microfacets.glsl"
#include "reflect/surroundings.glsl"
#include "reflect/ifd.glsl"

const int TAPS = 16;
const float GOLDEN_ANGLE = 2.39996323;       // This is pi (3 - sqrt 5) radians.
const vec2 MIRROR_ALPHAS = vec2(0.03, 0.09); // The correction fades in between these two alphas.
const float STREAK_BLUR = 0.4;               // A tap's blur is at least this share of the alpha along the grain.
const float HIDDEN_COSINE = -0.3;            // Texels that face slightly away are drawn too, since the eye may move.
const float LIT_SHARE_OF_MODEL = 0.5;        // This share of the model's own reflection is taken to be out of shadow.

uniform sampler2D positions, normals, grains; // gloss_sites.frag draws these.
uniform vec2 paint; // A paint's roughness and anisotropy replace the sites', unless x is negative.
uniform vec2 tail_limits; // As lobe_tail() rises from x to y, the taps replace the decomposition.

uniform sampler2D occlusion; // It tells where the model blocks its own reflections; see gn_transfer.
uniform int occlusion_side;  // Each lightmap texel has a square of this many texels a side in that texture.
uniform vec4 paint_albedo;   // If alpha is 1, this albedo replaces the occlusion's colours.

// The lightmap and the key lights are as in composite/model.frag.
uniform sampler2D lightmap;
uniform mat4x3 key_aims;
uniform mat4x3 key_shades;

out vec4 correction; // The radiance is RGB plus alpha times the approximation.

// Maps a direction to the unit square. Its CPU twin is gn_octahedral_uv.
vec2 octahedral_uv(vec3 direction) {
    vec3 point = direction / max(dot(abs(direction), vec3(1)), 1e-9);
    vec2 signs = 2.0 * step(0.0, point.xy) - 1.0;
    return (point.z >= 0.0 ? point.xy : signs * (1.0 - abs(point.yx))) / 2.0 + 0.5;
}

// Returns the share of a direction that the model blocks in alpha, and that share times its albedo in RGB.
vec4 model_toward(vec3 direction) {
    float side = float(occlusion_side);
    vec2 texel = floor(gl_FragCoord.xy) * side + 0.5 + (side - 1.0) * octahedral_uv(direction);
    return textureLod(occlusion, texel / vec2(occlusion_side * textureSize(positions, 0)), 0.0);
}

// This holds means over the lobe.
struct taps {
    vec3 near;         // This is the radiance that gets past the model, with the desk's parallax.
    vec3 far;          // This is the radiance as the decomposition sees it.
    vec4 model;        // This is the mean of model_toward().
    vec3 toward_model; // This points at the blocking part of the model, and has any length.
};

// Samples the lobe along a Vogel spiral (Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps", 2023).
// Each tap is blurred to the solid angle that it stands for (Krivanek and Colbert, "Real-time Shading with Filtered
// Importance Sampling", 2008). Blurs are in radians.
taps take_taps(vec3 position, mat3 frame, vec3 view, vec2 alpha, float least_blur, float ifd_weight, int count) {
    vec3 local = view * frame, stretch = vec3(alpha, 1), round_view = normalize(stretch * local);
    float view_length = length(stretch * local), total = 1e-6;
    taps sum = taps(vec3(0), vec3(0), vec4(0), vec3(0));
    vec2 heading = vec2(1, 0);
    for (int i = 0; i < count; i++) {
        heading = mat2(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE), -sin(GOLDEN_ANGLE), cos(GOLDEN_ANGLE)) * heading;
        float z = 1.0 - (float(i) + 0.5) / float(TAPS) * (1.0 + round_view.z);
        vec3 facet = normalize(stretch * (vec3(sqrt(1.0 - z * z) * heading, z) + round_view));
        vec3 light = reflect(-local, facet), direction = frame * light;
        float slopes = dot(facet / stretch, facet / stretch);
        float blur =
            max(0.5 * slopes * sqrt(2.0 * PI * alpha.x * alpha.y * (local.z + view_length) / float(TAPS)), least_blur);
        // Where only the difference on the desk is wanted, no sky may blur into it.
        blur = direction.z < 0.0 ? mix(blur, min(blur, -0.25 * direction.z), ifd_weight) : blur;
        // This is proportional to G2 / G1, the weight of a sample of the visible normals.
        float weight = max(light.z, 0.0) / (abs(light.z) * view_length + local.z * length(stretch * light));
        vec4 model = weight * model_toward(direction);
        sum.near += (weight - model.a) * near_light(position, direction, blur);
        sum.far += weight * far_light(direction, blur);
        sum.model += model;
        sum.toward_model += model.a * direction;
        total += weight;
    }
    return taps(sum.near / total, sum.far / total, sum.model / total, sum.toward_model);
}

// Returns the light that the model reflects onto itself. The part that is in the way is taken to face this point, and
// to lie in the same soft light.
vec3 light_from_model(taps seen) {
    vec3 normal = -seen.toward_model / (length(seen.toward_model) + 1e-6);
    vec3 shade = texelFetch(lightmap, min(ivec2(gl_FragCoord.xy), textureSize(lightmap, 0) - 1), 0).rgb;
    vec3 albedo = mix(seen.model.rgb, seen.model.a * paint_albedo.rgb, paint_albedo.a);
    return albedo * (shade + LIT_SHARE_OF_MODEL * key_shades * max(normal * key_aims, 0.0));
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 position = texelFetch(positions, here, 0), site_normal = texelFetch(normals, here, 0);
    vec4 site_grain = texelFetch(grains, here, 0);
    vec2 finish = paint.x >= 0.0 ? paint : vec2(position.w, site_normal.w), alpha = ggx_alpha(finish.x, finish.y);
    vec3 view = normalize(eye - position.xyz), normal = facing_normal(site_normal.xyz, view);
    bool shows = finish.x >= 0.0 && site_normal.xyz != vec3(0) && dot(site_normal.xyz, view) > HIDDEN_COSINE;

    // With no grain, the taps' pattern turns about an axis whose poles are out of sight.
    vec3 grain = paint.x >= 0.0 ? lathe_grain(position.xyz, normal) : site_grain.xyz;
    mat3 frame = frame_of(normal, finish.y > 0.0 ? grain : cross(view, vec3(0.01, 0, 1)));

    // The taps must hold no detail that falls between the texels, or between the taps along a thin streak.
    float least_blur = max(site_grain.w, STREAK_BLUR * alpha.x);
    float detail = smoothstep(MIRROR_ALPHAS.x, MIRROR_ALPHAS.y, mean_alpha(alpha) - site_grain.w / 4.0);
    lobe filtering = lobe_of(frame, view, finish.x, finish.y);
    float ifd_weight = 1.0 - smoothstep(tail_limits.x, tail_limits.y, lobe_tail(filtering));
    taps seen = take_taps(position.xyz, frame, view, alpha, least_blur, ifd_weight, !shows ? 0 : detail > 0.0 ? TAPS : 1);
    float open = 1.0 - seen.model.a;
    // The taps' estimate of the distant light is exchanged for the decomposition's, as a control variate.
    vec3 exact = seen.near + ifd_weight * open * (decomposed_light(filtering, shows && ifd_weight > 0.0) - seen.far);
    vec3 approximation = open * approximate_reflection(position.xyz, normal, view, mean_alpha(alpha), 0.0);
    exact = mix(approximation, max(exact, 0.0), detail);
    // Where the approximation is too bright it is scaled, since subtracting could leave dark spots between texels.
    float scale = min((dot(exact, vec3(1)) + 1e-4) / (dot(approximation, vec3(1)) + 1e-4), 1.0);
    correction = shows ? vec4(light_from_model(seen) + exact - scale * approximation, scale * open) : vec4(0, 0, 0, 1);
}
