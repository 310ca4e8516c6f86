// Shades a glossy lobe with prefiltered bands of the surroundings (Soler, Bagher and others, "Isotropic Filter
// Decomposition", equation 14). Its CPU twin is gn_ifd_shade, and app/scene/reflect/brdf_table.h gives the layout of
// the weights.

uniform sampler2DArray bands; // Each layer is one band's latitude-longitude map; see app/scene/reflect/bands.h.
uniform sampler3D weights; // Each texel holds the weights of four bands for one axis.
uniform vec3 axes[32]; // These GN_MAX_AXES unit vectors are in the lobe's frame.
uniform int axes_per_group; // Each group of four bands adds this many axes.
uniform int groups; // This many groups are summed, which is a quarter of the order.
uniform vec4 table_steps; // The table has this many views, roughnesses, azimuths and anisotropies.
uniform float widest_view, smoothest_tabulated; // They are GN_WIDEST_VIEW_RAD and GN_SMOOTHEST_TABULATED.

const int ALL_GROUPS = 4; // This must match GN_ORDERS.

struct lobe {
    mat3 frame;  // It maps the lobe's frame (app/scene/reflect/ifd.h) to the model frame.
    vec3 uv;     // These are texture coordinates in the table's first plane, at the next lower anisotropy.
    float blend; // This is the weight of the next higher anisotropy.
};

// The columns of `surface_frame` are the grain, the direction across it and the normal.
lobe lobe_of(mat3 surface_frame, vec3 view, float roughness, float anisotropy) {
    vec3 normal = surface_frame[2], local = view * surface_frame, mirror = reflect(-view, normal);
    vec2 heading = normalize(local.xy + vec2(1e-6, 0));
    vec3 across = surface_frame * vec3(-heading.y, heading.x, 0);
    vec4 shares =
        vec4(acos(min(local.z, 1.0)) / widest_view, (roughness - smoothest_tabulated) / (1.0 - smoothest_tabulated),
             atan(abs(heading.y), abs(heading.x) + 1e-6) / (PI / 2.0), anisotropy);
    vec4 steps = clamp(shares, 0.0, 0.9999) * (table_steps - 1.0);
    float side = heading.x * heading.y < 0.0 ? -1.0 : 1.0; // The table holds one quadrant, and the next mirrors it.
    return lobe(mat3(cross(across, mirror), side * across, mirror),
                (steps.xyz + vec3(0.5, 0.5, 0.5 + floor(steps.w) * table_steps.z)) / vec3(textureSize(weights, 0)),
                fract(steps.w));
}

// Its CPU twin is gn_first_term.
int first_term(int group) {
    return axes_per_group * group * (group + 1) / 2;
}

vec4 table_plane(lobe of, int plane) {
    vec3 uv = of.uv + vec3(float(plane) / float(first_term(ALL_GROUPS) + 1), 0, 0);
#ifdef ANISOTROPIC
    return mix(textureLod(weights, uv, 0.0), textureLod(weights, uv + vec3(0, 0, 1.0 / table_steps.w), 0.0), of.blend);
#else
    return textureLod(weights, uv, 0.0);
#endif
}

// Returns how much of the lobe lies in the last bands that are summed. The truncated sum rings in proportion.
float lobe_tail(lobe of) {
    return dot(table_plane(of, first_term(ALL_GROUPS)), vec4(equal(ivec4(1, 2, 3, 4), ivec4(groups))));
}

// Returns the mean radiance over the lobe, or 0 unless it is `wanted`. That test is in the loop's bound because a
// software renderer runs both sides of a branch, but does leave a loop early.
vec3 decomposed_light(lobe of, bool wanted) {
    float rows = float(textureSize(bands, 0).y);
    vec3 sum = vec3(0);
    for (int first = 0; first < (wanted ? groups : 0); first++)
        for (int axis = first * axes_per_group; axis < (first + 1) * axes_per_group; axis++) {
            vec2 uv = map_uv(of.frame * axes[axis]);
            uv.y = (uv.y * (rows - 1.0) + 0.5) / rows;
            for (int group = first; group < groups; group++) {
                vec4 weight = table_plane(of, first_term(group) + axis);
                for (int band = 0; band < 4; band++)
                    sum += weight[band] * textureLod(bands, vec3(uv, 4 * group + band), 0.0).rgb;
            }
        }
    return sum;
}
