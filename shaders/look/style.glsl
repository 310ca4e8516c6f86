// Applies a look to a surface's colour and shading. The uniforms are the fields of gn_palette and gn_look_shading
// (app/scene/look/look.h). The marks are solid textures in the model frame, so they stay on the surface as it moves.

uniform float saturation, wash;
uniform vec3 wash_dark, wash_light; // The ends of the ramp are encoded colours.
uniform float bands, occlusion_strength, mottle, dabs, hatching;
uniform float marks; // This many marks fit in one unit of the model frame.
uniform sampler2D occlusion_map;
uniform mat3 occlusion_place; // It maps the mesh's uv to the occlusion map's.
uniform sampler3D noise_map;    // It repeats. RGB is white noise, and alpha varies four times more slowly.

const vec3 LUMA = vec3(0.299, 0.587, 0.114); // These are the weights of Rec. 601.

// This rotation keeps the marks from lining up with the faces of a box.
const mat3 OBLIQUE = mat3(0.36, 0.48, -0.8, -0.8, 0.6, 0, 0.48, 0.64, 0.6);

// This holds what the marks at a point are made from. The position is in units of one mark. There are three fine noises
// and a coarse one, each from -1 to 1.
struct mark_noise {
    vec3 position, normal, fine;
    float coarse;
};

mark_noise mark_noise_at(vec3 position, vec3 normal) {
#ifdef MARKED
    vec4 noise = 2.0 * textureLod(noise_map, OBLIQUE * position * (marks / float(textureSize(noise_map, 0).x)), 0.0) - 1.0;
    return mark_noise(marks * position, normal, noise.xyz, noise.w);
#else
    return mark_noise(position, normal, vec3(0), 0.0);
#endif
}

// Applies the palette to an encoded colour. Its CPU twin is gn_palette_apply.
vec3 apply_palette(vec3 coded) {
    float luma = dot(coded, LUMA);
    return mix(clamp(mix(vec3(luma), coded, saturation), 0.0, 1.0), mix(wash_dark, wash_light, luma), wash);
}

// Returns three random values from -1 to 1, which are constant over one dab of paint. A dab is a grid cell that STROKE
// stretches and the noise bends. The odd constants hash its index, and the offset is their seed.
vec3 dab_at(mark_noise pattern) {
    const mat3 STROKE = mat3(0.3, 0.75, 0.1, 0.15, -0.2, 0.95, 0.3, -0.6, -0.55);
    uvec3 cell = uvec3(ivec3(floor(STROKE * pattern.position + 0.45 * pattern.fine + pattern.coarse)) + 1024);
    uint bits = cell.x * 0x9e3779b1u ^ cell.y * 0x85ebca6bu ^ cell.z * 0xc2b2ae35u;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    return vec3(ivec3(uvec3(bits) >> uvec3(8, 16, 24) & 255u)) / 127.5 - 1.0;
}

// Restyles a linear albedo by `amount`, from 0 to 1. It works on square roots, which stand for encoded colours.
vec3 styled_colour(vec3 colour, mark_noise pattern, float amount) {
    // At an outline the vertex colours are extrapolated to the pixel's centre, where they may be negative.
    vec3 coded = apply_palette(sqrt(max(colour, 0.0)));
#ifdef OCCLUSION_MAP
    coded *= mix(1.0, texel_of(occlusion_map, occlusion_place).r, occlusion_strength);
#endif
#ifdef MARKED
    // More pigment darkens the middle tones most (Bousseau and others, "Interactive Watercolor Rendering", 2006). The
    // density is 0 for the plain colour, and a constant above 1 lets it mark white too.
    vec3 density = vec3(mottle * (pattern.coarse + 0.45 * pattern.fine.z));
#ifdef DABBED
    vec3 dab = dab_at(pattern);
    density += dabs * (0.6 * dab.x + 0.22 * dab.yzy * vec3(1, 0.5, -1));
#endif
    coded = clamp(coded - coded * (1.08 - coded) * density, 0.0, 1.0);
#endif
    return mix(colour, coded * coded, amount);
}

// Returns a pixel's coverage by parallel lines that lie one unit apart and cover a `share` of the surface. The pixel
// spans `blur` units. Lines that are too fine to resolve fade to their mean.
float lines(float across, float blur, float share) {
    float from_line = abs(fract(across) - 0.5);
    return mix(clamp((share / 2.0 - from_line) / (blur + 1e-4) + 0.5, 0.0, 1.0) * min(share / (blur + 1e-4), 1.0), share,
               smoothstep(0.3, 0.6, blur));
}

// Quantises and hatches a tone, which is the square root of a surface's light over the open desk's. Both roughly keep
// the mean tone.
float styled_tone(float tone, mark_noise pattern) {
    float steps = tone * bands + 0.35 * mottle * (pattern.coarse + 0.5 * pattern.fine.x);
    tone = bands > 0.0 ? max(floor(steps) + smoothstep(0.44, 0.56, fract(steps)), 0.6) / bands : tone;
#ifdef HATCHED
    // The constants are the tone of a line, and the coverage beyond which a second set of lines crosses the first. Of
    // three sets of planes, the two that cut the surface most steeply draw the lines.
    const float LINE_TONE = 0.3, CROSSING_COVERAGE = 0.35;
    vec3 planes = pattern.position * OBLIQUE + 0.4 * pattern.coarse + 0.1 * pattern.fine, blurs = fwidth(planes),
         facing = abs(pattern.normal * OBLIQUE);
    bvec2 spare = bvec2(facing.x > max(facing.y, facing.z), facing.y > max(facing.x, facing.z));
    vec2 across = mix(planes.xy, planes.zz, spare), blur = mix(blurs.xy, blurs.zz, spare);
    float inked = clamp((1.0 - tone) / (1.0 - LINE_TONE) * (1.0 + 0.6 * pattern.fine.z), 0.0, 1.0),
          first = min(inked, CROSSING_COVERAGE);
    float blank = (1.0 - lines(across.x, blur.x, first)) * (1.0 - lines(across.y, blur.y, (inked - first) / (1.0 - first)));
    tone = mix(tone, mix(LINE_TONE, max(tone, 1.0), blank), hatching);
#endif
    return tone;
}

// Restyles the radiance `seen` by `amount`. `open` is the surface's radiance if it lay flat on the open desk.
vec3 styled_light(vec3 seen, vec3 open, mark_noise pattern, float amount) {
    const float EPSILON = 1e-3;
    float tone = sqrt(max(dot(seen, LUMA), 0.0) / (max(dot(open, LUMA), 0.0) + EPSILON)),
          gain = mix(1.0, (styled_tone(tone, pattern) + EPSILON) / (tone + EPSILON), amount);
    return seen * gain * gain;
}
