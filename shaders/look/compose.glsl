// Resolves a layer's samples, and applies a look's opacity, edge lines and depth darkening. Include layer_samples.glsl
// and geometry.glsl first. Depths are the codes of geometry.glsl.

// These count the samples in a pixel and the unsharp mask's pairs of taps. As constants, they would let the compiler
// unroll the loops, which then could not end early.
uniform int sample_count, unsharp_pairs;
uniform float fill_opacity;  // This is the opacity of each surface, from 0 to 1.
uniform vec4 ink;            // RGB is the lines' colour as light, and alpha is their strength.
uniform vec3 edge_limits;    // They are the lines' width in pixels, a crease's cosine, and the least step in depth.
uniform vec3 unsharp_limits; // They are a strength, a radius in pixels, and the step in depth for full strength.

// Looks for an edge along one axis. It returns the line's coverage in x, and y is positive if there is any edge on
// either side. A step in depth is found by the second difference, which is near zero on a plane. Only its nearer side
// is marked, so that no line falls on the real scene.
vec2 edge_along(vec4 here, ivec2 texel, ivec2 step, int index) {
    vec4 after = geometry_at(texel + step, index), before = geometry_at(texel - step, index);
    float rise = depth_code_in(after) - depth_code_in(here), bend = rise + depth_code_in(before) - depth_code_in(here);
    vec2 creases =
        smoothstep(-0.02, 0.02, edge_limits.y - normal_in(here) * mat2x3(normal_in(after), normal_in(before)));
    return vec2(max(smoothstep(edge_limits.z, 2.0 * edge_limits.z, bend), rise > -2.0 * edge_limits.z ? creases.x : 0.0),
                creases.x + creases.y + float(abs(bend) > edge_limits.z));
}

// Returns the share of a pixel's drawn samples that lie on an edge. Each sample rounds the width differently, which
// gives fractional widths. Iteration -1 is a wider test, which ends the loop for the many pixels far from any edge.
float inked_share(ivec2 texel, bool covered) {
    float inked = 0.0, drawn = 0.0;
    for (int i = -1; i < (covered ? sample_count : -1); i++) {
        vec4 here = geometry_at(texel, max(i, 0));
        int width = int(edge_limits.x + (i < 0 ? 1.9 : (float(i) + 0.5) / float(sample_count)));
        vec2 edge = max(edge_along(here, texel, ivec2(width, 0), max(i, 0)),
                        edge_along(here, texel, ivec2(0, width), max(i, 0)));
        float counts = float(i >= 0 && depth_code_in(here) < 1.0);
        inked += counts * edge.x;
        drawn += counts;
        covered = i >= 0 || edge.y > 0.0;
    }
    return inked / max(drawn, 1.0);
}

// Returns the factor that darkens what lies behind its neighbours (Luft, Colditz and Deussen, "Image Enhancement by
// Unsharp Masking the Depth Buffer", 2006). Taps in opposite pairs cancel a slope.
float unsharp_shade(vec4 here, ivec2 texel, int pairs) {
    float behind = 0.0, depth = depth_code_in(here);
    for (int i = 0; i < pairs; i++) {
        ivec2 step = ivec2(round(unsharp_limits.y * spiral_point(i, pairs)));
        vec2 depths = vec2(depth_code_in(geometry_at(texel + step, 0)), depth_code_in(geometry_at(texel - step, 0)));
        behind +=
            max(depths.x, depths.y) < 1.0 ? clamp((2.0 * depth - depths.x - depths.y) / unsharp_limits.z, -0.4, 1.0) : 0.0;
    }
    return depth < 1.0 ? 1.0 - unsharp_limits.x * behind / float(max(pairs, 1)) : 1.0;
}

// Returns light that is premultiplied by its alpha.
vec4 composed_at(ivec2 texel) {
    vec4 blend = mean_sample_at(texel);
    float coverage = blend.a;
    bool covered = coverage > 0.0; // It ends the loops, since a software renderer skips no branch.
    blend *= fill_opacity;
#if defined EDGED || defined UNSHARP
    vec4 first = geometry_at(texel, 0);
    float amount = 1.0;
#ifdef FOCUSED
    amount = mix(focus_abstraction, 1.0, defocus_in(first, texel));
#endif
#endif
#ifdef UNSHARP
    float shade = mix(1.0, unsharp_shade(first, texel, covered ? unsharp_pairs : 0), amount);
    blend.rgb *= shade * shade;
#endif
#ifdef EDGED
    blend = mix(blend, coverage * vec4(ink.rgb, 1), amount * ink.a * inked_share(texel, covered));
#endif
    return blend;
}
