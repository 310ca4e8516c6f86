#version 330 core
// Marks the printed page in the alpha of the desk's changes.

out vec4 change;

void main() {
    change = vec4(0, 0, 0, 1);
}
