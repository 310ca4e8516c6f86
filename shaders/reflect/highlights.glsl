// Computes the highlights of the four key lights at once, one in each component. A highlight is pi times the BRDF, so
// its product with the light's shade and cosine is radiance.

uniform vec4 key_sharp_shares;    // This share of each light is a highlight, and the rest is in the surroundings.
uniform sampler3D sampled_values; // It holds a sampled BRDF's values; see app/scene/reflect/brdf_table.h.
uniform float sampled_alpha;      // This is that BRDF's gn_table_peak_alpha.

// This holds the unit directions to the eye and to the lights in a surface's frame, whose z is the normal.
struct light_angles {
    vec3 view;
    mat3x4 lights, halves; // The columns hold x, y and z of the four lights, and of their half vectors.
    vec4 incidence;        // This is the cosine between the view and each half vector.
    vec4 variances;        // Each light's size and the pixel's size together add this to alpha squared.
};

light_angles light_angles_in(mat3 frame, vec3 view, float pixel_variance) {
    light_angles to;
    to.view = view * frame;
    to.lights = transpose(key_directions) * frame;
    to.halves = to.lights + outerProduct(vec4(1), to.view);
    to.incidence =
        sqrt(to.halves[0] * to.halves[0] + to.halves[1] * to.halves[1] + to.halves[2] * to.halves[2] + 1e-8) / 2.0;
    for (int axis = 0; axis < 3; axis++)
        to.halves[axis] /= 2.0 * to.incidence;
    // A half vector moves half as far as its light within the plane of incidence, and 1 / (2 cos) as far across it.
    // This takes the geometric mean of the two variances, and doubles it for alpha squared. The floor bounds the result
    // at grazing angles.
    to.variances = key_variances / (2.0 * max(to.incidence, 0.25)) + pixel_variance;
    return to;
}

// Returns the weight of F90 against F0 in the Fresnel term (Schlick, "An Inexpensive BRDF Model", 1994).
vec4 schlick_weights(light_angles to) {
    vec4 rest = max(1.0 - to.incidence, 0.0), square = rest * rest;
    return square * square * rest;
}

// Evaluates anisotropic GGX with height-correlated masking and shadowing, without the Fresnel term. The CPU's GGX, for
// a point light, is in app/scene/reflect/brdf.c.
//
// A light's size blurs the lobe by a Gaussian, which widens the peak but not the long tail. So the distribution is a
// mix of a Gaussian and GGX, by the surface's share of the total width, and a lamp in a mirror has no halo.
vec4 ggx_highlights(light_angles to, vec2 alpha) {
    vec2 squares = alpha * alpha;
    vec4 along = squares.x + to.variances, across = squares.y + to.variances, scale = inversesqrt(along * across);
    vec4 slopes = to.halves[0] * to.halves[0] / along + to.halves[1] * to.halves[1] / across;
    vec4 cos2_half = max(to.halves[2] * to.halves[2], 1e-3), sum = slopes + cos2_half;
    vec4 facets =
        scale * mix(exp(-slopes / cos2_half) / (cos2_half * cos2_half), 1.0 / (sum * sum), alpha.x * alpha.y * scale);
    vec4 cosines = max(to.lights[2], key_wraps / 4.0);
    vec4 lengths =
        sqrt(squares.x * to.lights[0] * to.lights[0] + squares.y * to.lights[1] * to.lights[1] + cosines * cosines);
    return key_sharp_shares * facets / (2.0 * (cosines * length(vec3(alpha, 1) * to.view) + to.view.z * lengths));
}

// Evaluates the distribution of Estevez and Kulla ("Production Friendly Microfacet Sheen BRDF", 2017) with the
// visibility of Neubelt and Pettineo (2013). Its CPU twin is sheen() in app/scene/reflect/brdf_table.c, and 0.07 is
// MIN_SHEEN_ALPHA there.
vec4 sheen_highlights(light_angles to, float roughness) {
    float power = 1.0 / max(roughness * roughness, 0.07);
    vec4 cosines = max(to.lights[2], 0.0), sines = max(1.0 - to.halves[2] * to.halves[2], 1e-6);
    return (2.0 + power) * pow(sines, vec4(power / 2.0)) / (8.0 * (cosines + to.view.z - cosines * to.view.z));
}

// Looks a sampled BRDF up by Rusinkiewicz's angles, and returns a colour for each light. A light's size stretches the
// lobe about its peak, as it would a GGX lobe of the same width.
mat4x3 sampled_highlights(light_angles to) {
    vec4 narrowing = 1.0 / (1.0 + to.variances / (sampled_alpha * sampled_alpha));
    vec4 tilts = max(1.0 - to.halves[2] * to.halves[2], 0.0), spreads = sqrt(max(1.0 - to.incidence * to.incidence, 0.0));
    vec4 azimuth_cosines = min(abs(to.lights[2] - to.view.z) / (2.0 * sqrt(tilts) * spreads + 1e-6), 1.0);
    vec4 roots = sqrt(sqrt(tilts * narrowing));
    vec3 size = vec3(textureSize(sampled_values, 0));
    mat4x3 values;
    for (int key = 0; key < 4; key++) {
        vec3 uvw = (vec3(roots[key], spreads[key], azimuth_cosines[key]) * (size - 1.0) + 0.5) / size;
        values[key] = PI * key_sharp_shares[key] * narrowing[key] * textureLod(sampled_values, uvw, 0.0).rgb;
    }
    return values;
}
