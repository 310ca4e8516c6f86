// Shading by isotropic filter decomposition (Soler, Bagher and others, equation 14): the twin of gn_ifd_shade.
// app/scene/reflect/brdf_table.h lays the weights out.

uniform sampler2DArray bands;
uniform sampler3D weights;
uniform vec3 axes[32];
uniform int axes_per_group;
uniform int groups;       // of four bands: a quarter of the order
uniform vec4 table_steps; // of the view, the roughness, the azimuth and the anisotropy
uniform float widest_view, smoothest_tabulated;

const int ALL_GROUPS = 4;

struct lobe {
    mat3 frame;  // see app/scene/reflect/ifd.h
    vec3 place;  // in the table's first plane, at the anisotropy below
    float blend; // toward the next anisotropy
};

// `surface_frame` has the grain first.
lobe lobe_of(mat3 surface_frame, vec3 view, float roughness, float anisotropy) {
    vec3 normal = surface_frame[2], local = view * surface_frame, mirror = reflect(-view, normal);
    vec2 heading = normalize(local.xy + vec2(1e-6, 0));
    vec3 across = surface_frame * vec3(-heading.y, heading.x, 0);
    vec4 shares = vec4(acos(min(local.z, 1)) / widest_view, (roughness - smoothest_tabulated) / (1 - smoothest_tabulated),
                       atan(abs(heading.y), abs(heading.x) + 1e-6) / (PI / 2), anisotropy);
    vec4 steps = clamp(shares, 0, 0.9999) * (table_steps - 1);
    float side = heading.x * heading.y < 0 ? -1 : 1; // the table holds one quarter, and the next is its mirror image
    return lobe(mat3(cross(across, mirror), side * across, mirror),
                (steps.xyz + vec3(0.5, 0.5, 0.5 + floor(steps.w) * table_steps.z)) / vec3(textureSize(weights, 0)),
                fract(steps.w));
}

int first_term(int group) {
    return axes_per_group * group * (group + 1) / 2;
}

vec4 table_plane(lobe of, int plane) {
    vec3 place = of.place + vec3(float(plane) / (first_term(ALL_GROUPS) + 1), 0, 0);
#ifdef ANISOTROPIC
    return mix(textureLod(weights, place, 0), textureLod(weights, place + vec3(0, 0, 1 / table_steps.w), 0), of.blend);
#else
    return textureLod(weights, place, 0);
#endif
}

// How much of the lobe lies in the last bands kept.
float lobe_tail(lobe of) {
    return dot(table_plane(of, first_term(ALL_GROUPS)), vec4(equal(ivec4(1, 2, 3, 4), ivec4(groups))));
}

// The mean radiance over the lobe. A software renderer runs both sides of a branch, but it does leave a loop.
vec3 decomposed_light(lobe of, bool wanted) {
    float rows = textureSize(bands, 0).y;
    vec3 sum = vec3(0);
    for (int first = 0; first < (wanted ? groups : 0); first++)
        for (int axis = first * axes_per_group; axis < (first + 1) * axes_per_group; axis++) {
            vec2 place = map_place(of.frame * axes[axis]);
            place.y = (place.y * (rows - 1) + 0.5) / rows;
            for (int group = first; group < groups; group++) {
                vec4 weight = table_plane(of, first_term(group) + axis);
                for (int band = 0; band < 4; band++)
                    sum += weight[band] * textureLod(bands, vec3(place, 4 * group + band), 0).rgb;
            }
        }
    return sum;
}
