#version 330 core
// One caster's shadow from one key light, in that light's channel, for blending by multiplication.

uniform sampler2D shadow;
uniform vec4 channel;

in vec2 uv;

out vec4 visibility;

void main() {
    // The rectangle cuts off a penumbra's tail, and the far end of a very long shadow.
    float fade = smoothstep(0, 0.02, min(min(uv.x, (1 - uv.x) / 5), min(uv.y, 1 - uv.y)));
    visibility = 1 - channel * fade * (1 - textureLod(shadow, uv, 0).r);
}
