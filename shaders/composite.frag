#version 330 core
// Puts the layers, which an ideal pinhole camera saw, into the real camera's frame. Without OBJECTS it
// only shades the desk, which is all that most pixels need.
// variants: OBJECTS DISTORTED

uniform sampler2D frame;
uniform sampler2D desk_layer;
uniform vec2 layer_size;

#ifdef DISTORTED
uniform sampler2D lens_map; // for every few pixels of the frame, the place in the layers
uniform float lens_map_step;
#endif

#ifdef OBJECTS
uniform sampler2D object_layer; // premultiplied by coverage
uniform sampler2D probe_mask;
uniform float gamma;
uniform float opacity;
#endif

out vec4 composite;

vec2 layer_uv() {
#ifdef DISTORTED
    vec2 node = (gl_FragCoord.xy - 0.5) / lens_map_step + 0.5;
    return textureLod(lens_map, node / vec2(textureSize(lens_map, 0)), 0).xy / layer_size;
#else
    return gl_FragCoord.xy / layer_size;
#endif
}

void main() {
    vec2 uv = layer_uv();
    vec3 coded = texelFetch(frame, ivec2(gl_FragCoord.xy), 0).rgb;
    vec3 ratio = textureLod(desk_layer, uv, 0).rgb;
#ifdef OBJECTS
    coded *= mix(ratio, vec3(1), textureLod(probe_mask, uv, 0).r);
    vec4 object = opacity * textureLod(object_layer, uv, 0);
    if (object.a > 0)
        coded = pow(object.rgb + (1 - object.a) * pow(coded, vec3(gamma)), vec3(1 / gamma));
#else
    coded *= ratio;
#endif
    composite = vec4(coded, 1);
}
