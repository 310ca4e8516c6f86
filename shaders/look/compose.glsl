// Joins a layer's samples, and composes a look over them. It follows layer_samples.glsl and geometry.glsl.

uniform sampler2DMS geometry_samples;
uniform ivec2 last_texel;
uniform int sample_count, unsharp_pairs; // were they constants, the loops would be unrolled, and could not end early
uniform float fill_opacity;
uniform vec4 ink;           // and its strength
uniform vec3 edge_limits;   // a width in pixels, a crease's cosine, and a step in the depth's code
uniform vec3 unsharp_limits; // a strength, a radius in pixels, and the step in depth at which it is full

vec4 geometry_at(ivec2 texel, int index) {
    return texelFetch(geometry_samples, clamp(texel, ivec2(0), last_texel), index);
}

// A step marks only its nearer side, so that no line falls on the real scene. A plane's depth has no second difference.
// The second result is whether there is an edge of any kind, on either side.
vec2 edge_along(vec4 here, ivec2 texel, ivec2 step, int index) {
    vec4 after = geometry_at(texel + step, index), before = geometry_at(texel - step, index);
    float rise = depth_code_in(after) - depth_code_in(here), bend = rise + depth_code_in(before) - depth_code_in(here);
    vec2 creases = smoothstep(-0.02, 0.02, edge_limits.y - normal_in(here) * mat2x3(normal_in(after), normal_in(before)));
    return vec2(max(smoothstep(edge_limits.z, 2 * edge_limits.z, bend), rise > -2 * edge_limits.z ? creases.x : 0),
                creases.x + creases.y + float(abs(bend) > edge_limits.z));
}

// The share of a pixel's drawn samples that are on an edge. A first, wider look finds that most have none near.
float inked_share(ivec2 texel, bool covered) {
    float inked = 0, drawn = 0;
    for (int i = -1; i < (covered ? sample_count : -1); i++) {
        vec4 here = geometry_at(texel, max(i, 0));
        int width = int(edge_limits.x + (i < 0 ? 1.9 : (i + 0.5) / 4));
        vec2 edge = max(edge_along(here, texel, ivec2(width, 0), max(i, 0)), edge_along(here, texel, ivec2(0, width), max(i, 0)));
        float counts = float(i >= 0 && depth_code_in(here) < 1);
        inked += counts * edge.x;
        drawn += counts;
        covered = i >= 0 || edge.y > 0;
    }
    return inked / max(drawn, 1);
}

// Darkens what lies behind its surroundings (Luft, Colditz and Deussen, "Image Enhancement by Unsharp Masking the
// Depth Buffer"). Taps in opposite pairs cancel a slope.
float unsharp_shade(vec4 here, ivec2 texel, int pairs) {
    float behind = 0, depth = depth_code_in(here);
    for (int i = 0; i < pairs; i++) {
        ivec2 step = ivec2(round(unsharp_limits.y * spiral_point(i, pairs)));
        vec2 depths = vec2(depth_code_in(geometry_at(texel + step, 0)), depth_code_in(geometry_at(texel - step, 0)));
        behind += max(depths.x, depths.y) < 1 ? clamp((2 * depth - depths.x - depths.y) / unsharp_limits.z, -0.4, 1) : 0;
    }
    return depth < 1 ? 1 - unsharp_limits.x * behind / max(pairs, 1) : 1;
}

vec4 composed_at(ivec2 texel) {
    vec4 blend = mean_sample_at(texel);
    float coverage = blend.a;
    bool covered = coverage > 0; // a software renderer skips no branch, but it does skip a loop
    blend *= fill_opacity;
#if defined EDGED || defined UNSHARP
    vec4 first = geometry_at(texel, 0);
    float amount = 1;
#ifdef FOCUSED
    amount = mix(focus_abstraction, 1, defocus_in(first, texel));
#endif
#endif
#ifdef UNSHARP
    float shade = mix(1, unsharp_shade(first, texel, covered ? unsharp_pairs : 0), amount);
    blend.rgb *= blendable_of(vec3(shade));
#endif
#ifdef EDGED
    blend = mix(blend, coverage * vec4(blendable_of(ink.rgb), 1), amount * ink.a * inked_share(texel, covered));
#endif
    return blend;
}
