/* Shows the runner's pictures in one window. Use it on the main thread, with that window's context current.
 */
#pragma once

#include "session/live/picture_swap.h"
#include "session/ui/toolkit/screen.h"

/* A zeroed viewer is ready for use. */
typedef struct {
    GLuint framebuffer; /* Contexts do not share these, so this one reads a shared texture in its own. */
    /* A picture that comes as an image is scaled here, and then uploaded. */
    gn_image scaled;
    gn_target uploaded;
    int64_t uploaded_number;
} gn_viewer;

/* Clears the window, and draws a picture unless that is NULL. */
void gn_viewer_draw(gn_viewer *viewer, struct GLFWwindow *window, const gn_layout *layout,
                    const gn_handed_picture *picture);

void gn_viewer_free(gn_viewer *viewer);
