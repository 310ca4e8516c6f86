#version 330 core
// A virtual object, in linear light and the camera's exposure.
// variants: TEXTURED

uniform sampler2D lightmap;
uniform vec3 tint; // the material's albedo times the shade of the open desk
#ifdef TEXTURED
uniform sampler2D albedo_map;
uniform float alpha_cutoff;
#endif

in vec3 vertex_colour;
in vec2 vertex_uv;
centroid in vec2 vertex_lightmap_uv;

out vec4 radiance;

void main() {
    vec3 colour = tint * vertex_colour * textureLod(lightmap, vertex_lightmap_uv, 0).rgb;
#ifdef TEXTURED
    vec4 texel = texture(albedo_map, vertex_uv);
    if (texel.a < alpha_cutoff)
        discard;
    colour *= texel.rgb;
#endif
    radiance = vec4(min(colour, 1), 1); // clipped before the samples are averaged, or bright edges alias
}
