// A kernel as a sum of look-ups in blurred pictures: the twin of app/core/filter/convolve.c. Pixel centres lie on whole numbers.

uniform sampler2DArray ifd_levels;
uniform vec2 ifd_last; // the picture's last pixel; the texture may be larger
uniform float ifd_variances[64]; // see prefilter.frag for why so many
uniform int ifd_level_count, ifd_term_count;

layout(std140) uniform ifd_block {
    vec4 ifd_terms[1000]; // an offset; a level, or for ifd_varying a variance; a weight
};

vec2 ifd_inside(vec2 at) {
#ifdef MIRRORED
    vec2 period = max(2 * ifd_last, 1);
    at = abs(at - period * round(at / period));
#endif
    return clamp(at, vec2(0), ifd_last);
}

vec4 ifd_level_at(vec2 at, float level) {
    return textureLod(ifd_levels, vec3((ifd_inside(at) + 0.5) / vec2(textureSize(ifd_levels, 0)), level), 0);
}

vec4 ifd_constant(vec2 at) {
    vec4 sum = vec4(0);
    for (int i = 0; i < ifd_term_count; i++)
        sum += ifd_terms[i].w * ifd_level_at(at + ifd_terms[i].xy, ifd_terms[i].z);
    return sum;
}

// The offsets go through `axes`. The variances are multiplied by `widening`, and then `added` to.
vec4 ifd_varying(vec2 at, mat2 axes, float widening, float added) {
    vec4 sum = vec4(0);
    int finer = 0;
    for (int i = 0; i < ifd_term_count; i++) {
        vec4 term = ifd_terms[i];
        float variance = widening * term.z + added;
        while (finer < ifd_level_count - 2 && ifd_variances[finer + 1] < variance)
            finer++;
        float share = clamp((variance - ifd_variances[finer]) / (ifd_variances[finer + 1] - ifd_variances[finer]), 0, 1);
        vec2 there = at + axes * term.xy;
        sum += term.w * mix(ifd_level_at(there, finer), ifd_level_at(there, finer + 1), share);
    }
    return sum;
}
