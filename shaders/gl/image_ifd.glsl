// Applies a kernel as a weighted sum of look-ups in blurred copies of a picture (Soler, Bagher and others, "Isotropic
// Filter Decomposition", section 4.1). Its CPU twin is app/core/filter/convolve.c. Positions are in pixels, whose
// centres lie on whole numbers, and variances are in square pixels.

uniform sampler2DArray ifd_levels; // Each layer holds the picture under a wider Gaussian blur than the one before.
uniform vec2 ifd_last;             // This is the picture's last pixel. The texture may be larger.
uniform float ifd_variances[64];   // Each level has this variance. prefilter.frag explains the array's length.
uniform int ifd_level_count, ifd_term_count;

layout(std140) uniform ifd_block {
    // Each is a gn_kernel_term: an offset in xy, a variance in z and a weight in w. For ifd_constant, z holds a level's
    // index instead. The length is GN_MAX_KERNEL_TERMS.
    vec4 ifd_terms[1000];
};

// Maps a position into the picture, by mirroring with MIRRORED and otherwise by clamping.
vec2 ifd_inside(vec2 at) {
#ifdef MIRRORED
    vec2 period = max(2.0 * ifd_last, 1.0);
    at = abs(at - period * round(at / period));
#endif
    return clamp(at, vec2(0), ifd_last);
}

vec4 ifd_level_at(vec2 at, float level) {
    return textureLod(ifd_levels, vec3((ifd_inside(at) + 0.5) / vec2(textureSize(ifd_levels, 0)), level), 0.0);
}

// Applies a kernel that is the same at every pixel. A software renderer would run the body
// of a for loop once more, before it leaves.
vec4 ifd_constant(vec2 at) {
    vec4 sum = vec4(0);
    int i = 0;
    do
        sum += ifd_terms[i].w * ifd_level_at(at + ifd_terms[i].xy, ifd_terms[i].z);
    while (++i < ifd_term_count);
    return sum;
}

// Applies a kernel that varies between pixels. `axes` transforms each term's offset, and its variance v becomes
// `widening` v + `added`. The look-up interpolates between the two levels nearest to that variance.
vec4 ifd_varying(vec2 at, mat2 axes, float widening, float added) {
    vec4 sum = vec4(0);
    int finer = 0;
    for (int i = 0; i < ifd_term_count; i++) {
        vec4 term = ifd_terms[i];
        float variance = widening * term.z + added;
        while (finer < ifd_level_count - 2 && ifd_variances[finer + 1] < variance)
            finer++;
        float gap = max(ifd_variances[finer + 1] - ifd_variances[finer], 1e-9);
        float share = clamp((variance - ifd_variances[finer]) / gap, 0.0, 1.0);
        vec2 there = at + axes * term.xy;
        sum += term.w * mix(ifd_level_at(there, float(finer)), ifd_level_at(there, float(finer + 1)), share);
    }
    return sum;
}
