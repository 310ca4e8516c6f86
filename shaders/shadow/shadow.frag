#version 330 core
// Finds the share of a key light that gets past one caster (Fernando, "Percentage-Closer Soft Shadows", 2005), at each
// texel of a model's lightmap, or with DESK of a rectangle of the desk.
//
// Lengths are in map space. There the depth map spans 0 to 1 in x and y, and z points at the light, in the same unit.
// For a near lamp, a perspective division about the map's centre moves the lamp to infinity. That keeps planes flat and
// turns the lamp's disc into a disc of directions, so all that follows holds for it unchanged.
//
// With TINTED, the caster has see-through faces too, which pass some of the light. COARSE is for a caster that is small
// or moves. APART takes the blockers' distance from the caster's centre, and fewer taps, for one that is no part of the
// receiver and is not large on screen.
// variants: DESK TINTED COARSE APART

#if defined APART && defined COARSE
const int TAPS = 3;
#elif defined APART || defined COARSE
const int TAPS = 6;
#else
const int TAPS = 16;
#endif
const int PATTERN = 3; // Texels in a square of this side take different taps, which shadow_blur.frag averages.
const float GOLDEN_ANGLE = 2.39996323; // This is pi (3 - sqrt 5) radians.
const float SEARCH_SPREADS = 2.2; // The blocker search reaches this many of the light's standard deviations.

// The map holds a blocker's lit side, but its outline casts the penumbra, and lies about this much nearer to the receiver.
const float HALF_THICKNESS = 0.06;

uniform sampler2D depth_map;    // Each texel holds 1 - z of the surface nearest the light, or 1 if there is none.
uniform sampler2D tint_map;     // This and the next come from tint.frag.
uniform sampler2D farthest_map;
uniform mat4 map_from_receiver; // It maps the receiver's model frame, or the desk's unit square, to map space.
uniform float nearness;         // This is the inverse of the distance from the map's centre to the light.
uniform float spread;           // This is the light's standard deviation, in radians.
uniform float texel_size;       // This is the size of the target's texels, in map space.

out vec4 result; // RGB holds the visibility, and alpha how much it may be blurred, from 0 to 1.

#ifdef DESK
uniform vec2 target_size; // It is in texels.

vec3 receiver_position() {
    return vec3(gl_FragCoord.xy / target_size, 0);
}

vec3 receiver_normal() {
    return vec3(0, 0, 1);
}
#else
uniform sampler2D positions; // Both come from sites.frag, in the receiver's model frame.
uniform sampler2D normals;   // A texel that is not in use holds zero.

vec3 receiver_position() {
    return texelFetch(positions, ivec2(gl_FragCoord.xy), 0).xyz;
}

vec3 receiver_normal() {
    return texelFetch(normals, ivec2(gl_FragCoord.xy), 0).xyz;
}
#endif

// A blocker must rise above the receiver's tangent plane by a constant bias, in depth texels, plus a bias that grows
// with the tap's radius. Otherwise the depth map's steps, or a smooth normal on a flat triangle, would make a surface
// shade itself.
const float CLEARANCE_TEXELS = 1.5;
const float CLEARANCE_SLOPE = 0.1;

struct receiver {
    vec3 position;
    vec3 normal;
    float depth_texel; // This is the size of the depth map's texels.
    float rank;        // This is the texel's order in the pattern, between 0 and 1.
    vec2 heading;      // This is the unit direction of its first tap.
    bool is_between;   // The receiver lies before the last see-through face, or on it.
};

// Turns to this texel's next tap. Together, the taps of the pattern's texels make one Vogel spiral.
vec2 next_heading(vec2 heading) {
    const float STEP = float(PATTERN * PATTERN) * GOLDEN_ANGLE;
    return mat2(cos(STEP), sin(STEP), -sin(STEP), cos(STEP)) * heading;
}

ivec2 texel_at(receiver here, vec2 offset) {
    return ivec2(clamp(here.position.xy + offset, 0.0, 0.9999) / here.depth_texel);
}

// Returns the distance toward the light of a depth that the map has at an offset, or 0 if that blocks nothing.
float distance_ahead(receiver here, float depth, vec2 offset, float radius) {
    float ahead = 1.0 - depth - here.position.z;
    float height = dot(vec3(offset, ahead), here.normal);
    return depth < 1.0 && height > CLEARANCE_TEXELS * here.depth_texel + CLEARANCE_SLOPE * radius * abs(here.normal.z)
               ? max(ahead, 0.0)
               : 0.0;
}

// Returns the share of the light that passes at an offset in RGB, and the distance of what blocks it in w. Between
// see-through faces, half of them are taken to be in the way.
vec4 blocker_at(receiver here, vec2 offset, float radius) {
    float solid = distance_ahead(here, texelFetch(depth_map, texel_at(here, offset), 0).r, offset, radius);
#ifdef TINTED
    vec4 tint = texelFetch(tint_map, texel_at(here, offset), 0);
    float clear = distance_ahead(here, tint.a, offset, radius);
    if (solid == 0.0 && clear > 0.0)
        return vec4(here.is_between ? sqrt(tint.rgb) : tint.rgb, clear);
#endif
    return vec4(vec3(solid == 0.0), solid);
}

// Returns the blockers' mean distance, or 0 if there are none. A near blocker hides more of the light, so the mean is
// weighted by inverse distance, and the taps crowd toward the centre. The 0.05 bounds the weights.
float blocker_distance(receiver here, float reach, int taps) {
    vec2 heading = here.heading, sums = vec2(0);
    for (int i = 0; i < taps; i++, heading = next_heading(heading)) {
        float radius = reach * (float(i) + here.rank) / float(TAPS);
        float ahead = blocker_at(here, radius * heading, radius).w;
        if (ahead > 0.0 && radius < SEARCH_SPREADS * spread * ahead + 2.0 * here.depth_texel)
            sums += vec2(ahead, 1) / (ahead + 0.05);
    }
    float to_lit_side = sums.x / max(sums.y, 1e-6);
    return to_lit_side * to_lit_side / (to_lit_side + HALF_THICKNESS);
}

// Returns the visible share of a light whose standard deviation on the map is `penumbra`. Each tap is a
// direction within the light, and is weighted by its cosine.
vec3 visibility(receiver here, float penumbra, int taps) {
    vec2 heading = here.heading;
    vec4 sums = vec4(1e-6);
    for (int i = 0; i < taps; i++, heading = next_heading(heading)) {
        float share = (float(i) + here.rank) / float(TAPS);
        // This approximates sqrt(-2 log(1 - share)), the radius that holds that share of a Gaussian, and stays finite.
        // A near lamp is instead a disc, whose radius is two standard deviations.
        float spreads = sqrt(share) * (nearness > 0.0 ? 2.0 : 1.414 + share * (0.35 + 0.85 * share * share));
        float cosine = max(dot(vec3(spread * spreads * heading, 1), here.normal), 1e-3);
        float radius = penumbra * spreads;
        sums += cosine * vec4(blocker_at(here, radius * heading, radius).rgb, 1);
    }
    return sums.rgb / sums.w;
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy) % PATTERN;
    // The factor 4 is coprime to 9, so it permutes the ranks and keeps those of neighbours apart.
    int index = (cell.x + PATTERN * cell.y) * 4 % (PATTERN * PATTERN);
    mat3 axes = mat3(map_from_receiver);
    receiver here;
    vec3 offset = (map_from_receiver * vec4(receiver_position(), 1)).xyz - 0.5;
    here.position = 0.5 + offset / max(1.0 - nearness * offset.z, 0.05);
    here.normal = axes * receiver_normal() / length(axes[2]);
    here.normal.z -= nearness * dot(here.normal, offset);
    here.depth_texel = 1.0 / float(textureSize(depth_map, 0).x);
    here.rank = (float(index) + 0.5) / float(PATTERN * PATTERN);
    here.heading = vec2(cos(float(index) * GOLDEN_ANGLE), sin(float(index) * GOLDEN_ANGLE));

#if defined TINTED && !defined DESK
    here.is_between = texelFetch(farthest_map, texel_at(here, vec2(0)), 0).a < here.position.z + 2.0 * CLEARANCE_TEXELS * here.depth_texel;
#else
    here.is_between = false;
#endif

    float farthest = max(1.0 - here.position.z, 0.0);
    float reach = SEARCH_SPREADS * spread * farthest + here.depth_texel;
    // A software renderer runs both sides of a branch, but it does leave a loop early.
    bool faces_light = here.normal != vec3(0) && here.normal.z > -2.0 * spread - 0.15;
    bool may_be_shaded = faces_light && farthest > 0.0 && distance(here.position.xy, vec2(0.5)) < 0.5 + reach;
#ifdef APART
    float ahead = max(farthest - 0.5, farthest / 4.0);
#else
    float ahead = blocker_distance(here, reach, may_be_shaded ? TAPS : 0);
#endif
    // A wide search can miss a blocker.
    bool needs_filter = may_be_shaded && (ahead > 0.0 || reach > float(TAPS) * here.depth_texel);
    // The second term filters the depth map's own texels, however sharp the light.
    float penumbra = length(vec2(spread * (ahead > 0.0 ? ahead : farthest / 2.0), 0.6 * here.depth_texel));
    result = vec4(visibility(here, penumbra, needs_filter ? TAPS : 0),
                  needs_filter ? smoothstep(0.5, 1.5, penumbra / texel_size) : 0.0);
}
