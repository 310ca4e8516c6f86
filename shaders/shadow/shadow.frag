#version 330 core
// How much of a light with a size gets past one caster, by percentage-closer soft shadows (Fernando), at each
// texel of a model's lightmap or of a rectangle of the desk.
// Map space: the depth map spans 0 to 1 in x and y, and z points at the light, in the same unit.
// variants: DESK

const int TAPS = 16;
const int PATTERN = 3; // neighbours in a square of this side take different taps; shadow_blur.frag joins them
const float GOLDEN_ANGLE = 2.39996323;
const float SEARCH_SPREADS = 2.2;

uniform sampler2D depth_map;
uniform mat4 map_from_receiver;
uniform float spread;     // of the light, in radians
uniform float texel_size; // of the target, in map space

out vec4 result; // the visibility, and in alpha how much it may be blurred

#ifdef DESK
uniform vec2 target_size;

vec3 receiver_position() {
    return vec3(gl_FragCoord.xy / target_size, 0);
}

vec3 receiver_normal() {
    return vec3(0, 0, 1);
}
#else
uniform sampler2D positions;
uniform sampler2D normals; // zero in a texel that is not in use

vec3 receiver_position() {
    return texelFetch(positions, ivec2(gl_FragCoord.xy), 0).xyz;
}

vec3 receiver_normal() {
    return texelFetch(normals, ivec2(gl_FragCoord.xy), 0).xyz;
}
#endif

// A depth map's steps, and a smooth normal on a flat triangle, must not make a surface shade itself.
const float CLEARANCE_TEXELS = 1.5;
const float CLEARANCE_SLOPE = 0.1;

struct receiver {
    vec3 position;
    vec3 normal;
    float depth_texel;
    float rank;   // of this texel in the pattern, between 0 and 1
    vec2 heading; // of its first tap
};

// Together the pattern's taps lie on Vogel's spiral.
vec2 next_heading(vec2 heading) {
    const float STEP = PATTERN * PATTERN * GOLDEN_ANGLE;
    return mat2(cos(STEP), sin(STEP), -sin(STEP), cos(STEP)) * heading;
}

// The distance toward the light of what the map shows at an offset, or 0 if that blocks nothing.
float blocker_at(receiver here, vec2 offset, float radius) {
    float depth = texelFetch(depth_map, ivec2(clamp(here.position.xy + offset, 0, 0.9999) / here.depth_texel), 0).r;
    float ahead = 1 - depth - here.position.z;
    float height = dot(vec3(offset, ahead), here.normal);
    return depth < 1 && height > CLEARANCE_TEXELS * here.depth_texel + CLEARANCE_SLOPE * radius * abs(here.normal.z)
               ? max(ahead, 0)
               : 0;
}

// The harmonic mean, since a near blocker hides more. The taps crowd toward the centre for the same reason.
// Returns 0 if there is none.
float blocker_distance(receiver here, float reach, int taps) {
    vec2 heading = here.heading, sums = vec2(0);
    for (int i = 0; i < taps; i++, heading = next_heading(heading)) {
        float radius = reach * (i + here.rank) / TAPS;
        float ahead = blocker_at(here, radius * heading, radius);
        if (ahead > 0 && radius < SEARCH_SPREADS * spread * ahead + 2 * here.depth_texel)
            sums += vec2(ahead, 1) / (ahead + 0.05);
    }
    return sums.x / max(sums.y, 1e-6);
}

// Each tap is a direction within the light, and counts by its cosine.
float visibility(receiver here, float penumbra, int taps) {
    vec2 heading = here.heading, sums = vec2(1e-6);
    for (int i = 0; i < taps; i++, heading = next_heading(heading)) {
        float share = (i + here.rank) / TAPS;
        float spreads = sqrt(share) * (1.414 + share * (0.35 + 0.85 * share * share)); // near sqrt(-2 log(1 - share))
        float cosine = max(dot(vec3(spread * spreads * heading, 1), here.normal), 1e-3);
        float radius = penumbra * spreads;
        sums += cosine * vec2(blocker_at(here, radius * heading, radius) == 0, 1);
    }
    return sums.x / sums.y;
}

void main() {
    ivec2 place = ivec2(gl_FragCoord.xy) % PATTERN;
    int index = (place.x + PATTERN * place.y) * 4 % (PATTERN * PATTERN);
    mat3 axes = mat3(map_from_receiver);
    receiver here;
    here.position = (map_from_receiver * vec4(receiver_position(), 1)).xyz;
    here.normal = axes * receiver_normal() / length(axes[2]);
    here.depth_texel = 1.0 / textureSize(depth_map, 0).x;
    here.rank = (index + 0.5) / (PATTERN * PATTERN);
    here.heading = vec2(cos(index * GOLDEN_ANGLE), sin(index * GOLDEN_ANGLE));

    float farthest = max(1 - here.position.z, 0);
    float reach = SEARCH_SPREADS * spread * farthest + here.depth_texel;
    // A software renderer runs both sides of a branch, but it does leave a loop early.
    bool faces_light = here.normal != vec3(0) && here.normal.z > -2 * spread - 0.15;
    bool may_be_shaded = faces_light && farthest > 0 && distance(here.position.xy, vec2(0.5)) < 0.5 + reach;
    float ahead = blocker_distance(here, reach, may_be_shaded ? TAPS : 0);
    bool in_doubt = may_be_shaded && (ahead > 0 || reach > TAPS * here.depth_texel); // a wide search can miss
    float penumbra = length(vec2(spread * (ahead > 0 ? ahead : farthest / 2), 0.6 * here.depth_texel));
    result = vec4(vec3(visibility(here, penumbra, in_doubt ? TAPS : 0)),
                  in_doubt ? smoothstep(0.5, 1.5, penumbra / texel_size) : 0);
}
