/* Makes Mesa as unforgiving as OpenGL 3.3 lets a driver be. A texture that is made with no data holds
 * garbage, and a shader has only 16 samplers. A draw fails the test if it reads a texture that it draws into,
 * or if its program has more samplers or uniforms than every driver offers. */
#pragma once

/* Replaces some of the loader's functions for the rest of the process. Call it once OpenGL is loaded. */
void strict_gl_install(void);
