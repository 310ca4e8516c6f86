#version 330 core
// Marks where the real probe is.

out vec4 covered;

void main() {
    covered = vec4(1);
}
