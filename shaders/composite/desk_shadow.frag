#version 330 core
// Draws one caster's shadow from one key light into that light's channel. Blending multiplies it with the others.
// With TINT, it draws the coloured light that glass lets into that shadow instead, which blending adds.
// variants: TINT

uniform sampler2D shadow; // It holds the light's visibility over a rectangle of the desk; see shadow_blur.frag.
uniform vec4 channel;     // It is 1 in the light's channel, and 0 in the others.
uniform vec3 share;       // The light gives this share of the open desk's shade.

in vec2 uv; // It runs from 0 to 1 across the rectangle, with x pointing away from the light.

out vec4 visibility;

void main() {
    // The rectangle cuts off a penumbra's tail, and the far end of a very long shadow. So the shadow fades out over 2%
    // of the rectangle at three borders, and over 10% at the far one.
    float fade = smoothstep(0.0, 0.02, min(min(uv.x, (1.0 - uv.x) / 5.0), min(uv.y, 1.0 - uv.y)));
#ifdef TINT
    visibility = vec4(fade * share * textureLod(shadow, uv, 0.0).gba, 0);
#else
    visibility = 1.0 - channel * fade * (1.0 - textureLod(shadow, uv, 0.0).r);
#endif
}
