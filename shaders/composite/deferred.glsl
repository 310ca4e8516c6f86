// Reads a fragment's inputs from the texture that app/render/composite/deferred_pass.c has packed. Each quad of 2 x 2
// texels is one of the layer's, so derivatives hold. Include this after all that declare the inputs.

uniform sampler2DArray attributes;

vec4 attribute_at(int plane) {
    return texelFetch(attributes, ivec3(gl_FragCoord.xy, plane), 0);
}

void fetch_inputs() {
    vec4 inner = attribute_at(0), colour = attribute_at(1), position = attribute_at(2), uvs = attribute_at(3);
    vertex_normal = inner.xyz;
    vertex_colour = colour.rgb;
    vertex_alpha = position.w;
    vertex_lightmap_uv = vec2(inner.w, colour.w);
    vertex_position = position.xyz;
    vertex_uv = uvs.xy;
    vertex_second_uv = uvs.zw;
    vertex_tangent = attribute_at(5);
#ifdef GLOSSY
    vertex_inner_normal = inner.xyz;
    vertex_normal = attribute_at(4).xyz;
#endif
}
