// The four key lights on a shiny surface, all at once. Each result is pi times a BRDF, which with a light's shade and
// cosine gives radiance.

uniform vec4 key_sharp_shares; // the rest of each light is in the surroundings
uniform sampler3D sampled_values; // see app/scene/reflect/brdf_table.h
uniform float sampled_alpha;

// The lights and the view in a surface's frame.
struct bearings {
    vec3 view;
    mat3x4 lights, halves; // x, y and z of each light, and of each unit half vector
    vec4 incidence;        // the cosine between the view and each half vector
    vec4 variances;        // what each light's size, and the pixel's, add to alpha squared
};

bearings bearings_in(mat3 frame, vec3 view, float pixel_variance) {
    bearings to;
    to.view = view * frame;
    to.lights = transpose(key_directions) * frame;
    to.halves = to.lights + outerProduct(vec4(1), to.view);
    to.incidence = sqrt(to.halves[0] * to.halves[0] + to.halves[1] * to.halves[1] + to.halves[2] * to.halves[2] + 1e-8) / 2;
    for (int axis = 0; axis < 3; axis++)
        to.halves[axis] /= 2 * to.incidence;
    to.variances = key_variances / (2 * max(to.incidence, 0.25)) + pixel_variance;
    return to;
}

// Schlick's share of the reflectance at a grazing angle.
vec4 grazing_shares(bearings to) {
    vec4 rest = max(1 - to.incidence, 0), square = rest * rest;
    return square * square * rest;
}

// GGX with height-correlated shadowing, blurred by a Gaussian. That widens the peak but leaves the long tail as it
// was, so the result is a mix of the two shapes, and a lamp in a mirror has no halo.
vec4 ggx_highlights(bearings to, vec2 alpha) {
    vec2 squares = alpha * alpha;
    vec4 along = squares.x + to.variances, across = squares.y + to.variances, scale = inversesqrt(along * across);
    vec4 slopes = to.halves[0] * to.halves[0] / along + to.halves[1] * to.halves[1] / across;
    vec4 upright = max(to.halves[2] * to.halves[2], 1e-3), sum = slopes + upright;
    vec4 facets = scale * mix(exp(-slopes / upright) / (upright * upright), 1 / (sum * sum), alpha.x * alpha.y * scale);
    vec4 cosines = max(to.lights[2], key_wraps / 4);
    vec4 lengths = sqrt(squares.x * to.lights[0] * to.lights[0] + squares.y * to.lights[1] * to.lights[1] + cosines * cosines);
    return key_sharp_shares * facets / (2 * (cosines * length(vec3(alpha, 1) * to.view) + to.view.z * lengths));
}

// The twin of sheen() in app/scene/reflect/brdf_table.c.
vec4 sheen_highlights(bearings to, float roughness) {
    float power = 1 / max(roughness * roughness, 0.07);
    vec4 cosines = max(to.lights[2], 0), sines = max(1 - to.halves[2] * to.halves[2], 1e-6);
    return (2 + power) * pow(sines, vec4(power / 2)) / (8 * (cosines + to.view.z - cosines * to.view.z));
}

// A light's size stretches the tabulated lobe about its peak, as it would a GGX lobe of the same width.
mat4x3 sampled_highlights(bearings to) {
    vec4 narrowing = 1 / (1 + to.variances / (sampled_alpha * sampled_alpha));
    vec4 tilts = max(1 - to.halves[2] * to.halves[2], 0), spreads = sqrt(max(1 - to.incidence * to.incidence, 0));
    vec4 arounds = min(abs(to.lights[2] - to.view.z) / (2 * sqrt(tilts) * spreads + 1e-6), 1);
    vec4 roots = sqrt(sqrt(tilts * narrowing));
    vec3 size = vec3(textureSize(sampled_values, 0));
    mat4x3 values;
    for (int key = 0; key < 4; key++)
        values[key] = PI * key_sharp_shares[key] * narrowing[key] *
                      textureLod(sampled_values, (vec3(roots[key], spreads[key], arounds[key]) * (size - 1) + 0.5) / size, 0).rgb;
    return values;
}
