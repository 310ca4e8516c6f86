#version 330 core
// Draws one caster's shadow from one key light into that light's channel. Blending multiplies it with the others.

uniform sampler2D shadow; // Red holds the light's visibility over a rectangle of the desk.
uniform vec4 channel;     // It is 1 in the light's channel, and 0 in the others.

in vec2 uv; // It runs from 0 to 1 across the rectangle, with x pointing away from the light.

out vec4 visibility;

void main() {
    // The rectangle cuts off a penumbra's tail, and the far end of a very long shadow. So the shadow fades out over 2%
    // of the rectangle at three borders, and over 10% at the far one.
    float fade = smoothstep(0, 0.02, min(min(uv.x, (1 - uv.x) / 5), min(uv.y, 1 - uv.y)));
    visibility = 1 - channel * fade * (1 - textureLod(shadow, uv, 0).r);
}
