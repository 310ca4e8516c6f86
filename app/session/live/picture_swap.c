#include "session/live/picture_swap.h"

void gn_handed_picture_wait(const gn_handed_picture *picture) {
    static const GLuint64 SECOND_NS = 1000000000;
    while (picture->fence && glClientWaitSync(picture->fence, 0, SECOND_NS) == GL_TIMEOUT_EXPIRED)
        ;
}

static void copy_to_texture(const gn_composite *composite, gn_handed_picture *picture) {
    gn_target *copy = &picture->target;
    gn_handed_picture_wait(picture);
    glDeleteSync(picture->fence);
    const int width = composite->width, height = composite->height;
    gn_target_resize(copy, GN_GL_FRAME_FORMAT, width, height);
    if (composite->plate) {
        gn_plate_upload(composite->plate, copy);
    } else {
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, copy->framebuffer);
        gn_target_copy(&(gn_target){.framebuffer = composite->framebuffer}, (gn_rect){0, 0, width, height}, 0,
                       0);
    }
    picture->fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFlush();
}

bool gn_picture_swap_draw(gn_picture_swap *swap, const gn_composite *composite, bool as_texture) {
    swap->drawn += !swap->drawn;
    gn_handed_picture *spare = &swap->pictures[swap->drawn - 1];
    spare->number = ++swap->count;
    spare->width = composite->width;
    spare->height = composite->height;
    if (as_texture) {
        copy_to_texture(composite, spare);
        return true;
    }
    if (!gn_image_reserve(&spare->image, composite->width, composite->height, NULL))
        return false;
    gn_composite_read(composite, 0, 0, &spare->image);
    return true;
}

void gn_picture_swap_publish(gn_picture_swap *swap) {
    swap->newest = swap->drawn;
    while (swap->drawn == swap->newest || swap->drawn == swap->shown)
        swap->drawn = swap->drawn % GN_COUNT(swap->pictures) + 1;
}

const gn_handed_picture *gn_picture_swap_take(gn_picture_swap *swap) {
    swap->shown = swap->newest;
    return swap->shown ? &swap->pictures[swap->shown - 1] : NULL;
}

void gn_picture_swap_free(gn_picture_swap *swap) {
    for (int i = 0; i < GN_COUNT(swap->pictures); i++) {
        gn_target_destroy(&swap->pictures[i].target);
        glDeleteSync(swap->pictures[i].fence);
        swap->pictures[i].fence = NULL;
        gn_image_free(&swap->pictures[i].image);
    }
    swap->drawn = swap->newest = swap->shown = 0;
}
