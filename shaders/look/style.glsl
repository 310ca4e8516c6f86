// What a look does to a surface (app/scene/look/look.h). Its marks are fixed to the model, so they do not swim.

uniform float saturation, wash;
uniform vec3 wash_dark, wash_light;
uniform float bands, occlusion_strength, mottle, dabs, hatching;
uniform float marks; // in a unit of the model's length
uniform sampler2D occlusion_map;
uniform mat3x2 occlusion_place;
uniform sampler3D noise_map; // it repeats; alpha is smoother than the rest

const vec3 LUMA = vec3(0.299, 0.587, 0.114);

const mat3 ASKEW = mat3(0.36, 0.48, -0.8, -0.8, 0.6, 0, 0.48, 0.64, 0.6); // so that nothing lines up with a box's faces

// Three fine noises, in cells of unit size, and a coarse one. Each runs from -1 to 1.
struct grounds {
    vec3 place, normal, fine;
    float coarse;
};

grounds grounds_at(vec3 position, vec3 normal) {
#ifdef MARKED
    vec4 noise = 2 * textureLod(noise_map, ASKEW * position * (marks / textureSize(noise_map, 0).x), 0) - 1;
    return grounds(marks * position, normal, noise.xyz, noise.w);
#else
    return grounds(position, normal, vec3(0), 0);
#endif
}

// The twin of gn_palette_apply.
vec3 washed(vec3 coded) {
    float luma = dot(coded, LUMA);
    return mix(clamp(mix(vec3(luma), coded, saturation), 0, 1), mix(wash_dark, wash_light, luma), wash);
}

// The same throughout a long, bent cell, and from -1 to 1.
vec3 dab_at(grounds under) {
    const mat3 STROKE = mat3(0.3, 0.75, 0.1, 0.15, -0.2, 0.95, 0.3, -0.6, -0.55);
    uvec3 cell = uvec3(STROKE * under.place + 0.45 * under.fine + under.coarse + 1024);
    uint bits = cell.x * 0x9e3779b1u ^ cell.y * 0x85ebca6bu ^ cell.z * 0xc2b2ae35u;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    return vec3(ivec3(uvec3(bits) >> uvec3(8, 16, 24) & 255u)) / 127.5 - 1;
}

vec3 styled_colour(vec3 colour, grounds under, float amount) {
    vec3 coded = washed(sqrt(colour));
#ifdef OCCLUSION_MAP
    coded *= mix(1, texture(occlusion_map, occlusion_place * vec3(vertex_uv, 1)).r, occlusion_strength);
#endif
#ifdef MARKED
    // More pigment darkens the middle tones most (Bousseau et al., "Interactive Watercolor Rendering").
    vec3 density = vec3(mottle * (under.coarse + 0.45 * under.fine.z));
#ifdef DABBED
    vec3 dab = dab_at(under);
    density += dabs * (0.6 * dab.x + 0.22 * dab.yzy * vec3(1, 0.5, -1));
#endif
    coded = clamp(coded - coded * (1.08 - coded) * density, 0, 1);
#endif
    return mix(colour, coded * coded, amount);
}

// Lines a unit apart that cover a share of the surface. A pixel spans `blur` units.
float lines(float across, float blur, float share) {
    float from_line = abs(fract(across) - 0.5);
    return mix(clamp((share / 2 - from_line) / (blur + 1e-4) + 0.5, 0, 1) * min(share / (blur + 1e-4), 1), share, smoothstep(0.3, 0.6, blur));
}

// A tone is the root of a surface's light over the open desk's. Bands and hatching both keep its mean.
float styled_tone(float tone, grounds under) {
    float steps = tone * bands + 0.35 * mottle * (under.coarse + 0.5 * under.fine.x);
    tone = bands > 0 ? max(floor(steps) + smoothstep(0.44, 0.56, fract(steps)), 0.6) / bands : tone;
#ifdef HATCHED
    // Of three sets of planes, the two that cut the surface most steeply draw the lines.
    const float LEAD = 0.3, MOST = 0.35;
    vec3 planes = under.place * ASKEW + 0.4 * under.coarse + 0.1 * under.fine, blurs = fwidth(planes), facing = abs(under.normal * ASKEW);
    bvec2 spare = bvec2(facing.x > max(facing.y, facing.z), facing.y > max(facing.x, facing.z));
    vec2 across = mix(planes.xy, planes.zz, spare), blur = mix(blurs.xy, blurs.zz, spare);
    float inked = clamp((1 - tone) / (1 - LEAD) * (1 + 0.6 * under.fine.z), 0, 1), first = min(inked, MOST);
    float blank = (1 - lines(across.x, blur.x, first)) * (1 - lines(across.y, blur.y, (inked - first) / (1 - first)));
    tone = mix(tone, mix(LEAD, max(tone, 1), blank), hatching);
#endif
    return tone;
}

// `open` is what the surface would show if it lay on the open desk.
vec3 styled_light(vec3 seen, vec3 open, grounds under, float amount) {
    const float FAINT = 1e-3;
    float tone = sqrt(dot(seen, LUMA) / (dot(open, LUMA) + FAINT)), gain = mix(1, (styled_tone(tone, under) + FAINT) / (tone + FAINT), amount);
    return seen * gain * gain;
}
