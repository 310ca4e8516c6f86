#version 330 core
// Marks the printed page in the alpha of the desk's changes, so that desk_ratio.frag can allow for its clipping.

out vec4 change;

void main() {
    change = vec4(0, 0, 0, 1);
}
