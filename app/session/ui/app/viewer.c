#include "session/ui/app/viewer.h"

#include "io/cv/images.h"

/* Only a software OpenGL is handed images, and it would take several times as long to scale them. */
static void upload(gn_viewer *viewer, const gn_handed_picture *picture, gn_rect place) {
    const int width = place.right - place.left, height = place.bottom - place.top;
    const gn_image *image = &picture->image;
    if (picture->number == viewer->uploaded_number && viewer->uploaded.width == width &&
        viewer->uploaded.height == height)
        return;
    if ((image->width != width || image->height != height) &&
        gn_image_reserve(&viewer->scaled, width, height, NULL) && gn_cv_scale(image, &viewer->scaled, NULL))
        image = &viewer->scaled;
    gn_target_resize(&viewer->uploaded, GN_GL_FRAME_FORMAT, image->width, image->height);
    gn_gl_bind_texture(0, GL_TEXTURE_2D, viewer->uploaded.texture);
    gn_gl_upload(image);
    viewer->uploaded_number = picture->number;
}

static gn_target shared_target(gn_viewer *viewer, const gn_handed_picture *picture) {
    gn_handed_picture_wait(picture);
    if (!viewer->framebuffer)
        glGenFramebuffers(1, &viewer->framebuffer);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, viewer->framebuffer);
    glFramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, picture->target.texture,
                           0);
    return (gn_target){
        .framebuffer = viewer->framebuffer, .width = picture->width, .height = picture->height};
}

void gn_viewer_draw(gn_viewer *viewer, struct GLFWwindow *window, const gn_layout *layout,
                    const gn_handed_picture *picture) {
    gn_target source = {0};
    if (picture && picture->image.pixels) {
        upload(viewer, picture, gn_screen_picture_place(window, layout));
        source = viewer->uploaded;
    } else if (picture) {
        source = shared_target(viewer, picture);
    }
    gn_screen_begin(window, layout, source.framebuffer, source.width, source.height);
}

void gn_viewer_free(gn_viewer *viewer) {
    glDeleteFramebuffers(1, &viewer->framebuffer);
    gn_target_destroy(&viewer->uploaded);
    gn_image_free(&viewer->scaled);
    *viewer = (gn_viewer){0};
}
