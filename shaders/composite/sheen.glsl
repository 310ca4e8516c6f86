// Describes the desk's varnish, and finds the point of the desk that a texel of the factors shows. The CPU twin of
// desk_sheens is gn_sheen in app/light/sheen.h, which cites its sources. Lengths are millimetres in the board frame.

uniform mat3 desk_from_texel; // This homography takes gl_FragCoord to the desk.
uniform vec3 eye_mm;
uniform mat3 square_from_desk; // It takes the page, which covers the varnish, to the square from -1 to 1.
uniform float desk_roughness; // This is the perceptual roughness.
uniform vec3 over_albedo;     // This is the inverse of the desk's diffuse albedo.
uniform vec3 mirrored_sky;    // The desk mirrors this radiance behind the objects, relative to the open desk's shade.

vec3 desk_point() {
    vec3 point = desk_from_texel * vec3(gl_FragCoord.xy, 1);
    return vec3(point.xy / max(point.z, 1e-6), 0);
}

bool is_on_page(vec3 point) {
    return all(lessThan(abs((square_from_desk * vec3(point.xy, 1)).xy), vec2(1)));
}

vec4 fresnel(vec4 cosines) {
    vec4 rest = 1.0 - cosines, squared = rest * rest;
    return 0.04 + 0.96 * squared * squared * rest;
}

// Returns the albedo that a matte desk would need to look as bright as the highlight of each of four lights.
vec4 desk_sheens(vec3 to_eye, mat4x3 to_lights, vec4 variances) {
    mat3x4 sums = transpose(to_lights) + outerProduct(vec4(1), to_eye);
    vec4 squared = sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2] + 1e-6;
    float alpha = desk_roughness * desk_roughness, seen = max(to_eye.z, 0.05);
    vec4 lit = max(sums[2] - to_eye.z, 0.05), widths = alpha * alpha + variances / 2.0;
    vec4 distances = sums[2] * sums[2] / squared * (widths - 1.0) + 1.0;
    return fresnel(sqrt(squared) / 2.0) * 0.5 / mix(2.0 * lit * seen, lit + seen, alpha) * widths /
           (distances * distances);
}
