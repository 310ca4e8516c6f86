#include "session/live/picture_swap.h"

static gn_target *spare_target(gn_picture_swap *swap) {
    swap->drawn += !swap->drawn;
    return &swap->targets[swap->drawn - 1];
}

void gn_picture_swap_draw(gn_picture_swap *swap, GLuint framebuffer, int width, int height) {
    gn_target *spare = spare_target(swap);
    gn_target_resize(spare, GN_GL_FRAME_FORMAT, width, height);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, spare->framebuffer);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glFinish();
}

void gn_picture_swap_publish(gn_picture_swap *swap) {
    swap->newest = swap->drawn;
    while (swap->drawn == swap->newest || swap->drawn == swap->shown)
        swap->drawn = swap->drawn % GN_COUNT(swap->targets) + 1;
}

gn_target gn_picture_swap_take(gn_picture_swap *swap) {
    swap->shown = swap->newest;
    return swap->shown ? swap->targets[swap->shown - 1] : (gn_target){0};
}

void gn_picture_swap_free(gn_picture_swap *swap) {
    for (int i = 0; i < GN_COUNT(swap->targets); i++)
        gn_target_destroy(&swap->targets[i]);
    swap->drawn = swap->newest = swap->shown = 0;
}
