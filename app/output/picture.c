#include "output/picture.h"

#include <stdlib.h>

/* Four pixels share their chroma, so a patch holds whole blocks of them, and at least one. */
static gn_rect in_whole_blocks(gn_rect rect) {
    return gn_rect_is_empty(rect) ? (gn_rect){0, 0, 2, 2}
                                  : (gn_rect){rect.left / 2 * 2, rect.top / 2 * 2, (rect.right + 1) / 2 * 2,
                                              (rect.bottom + 1) / 2 * 2};
}

gn_picture_plan gn_picture_plan_of(const gn_frame *frame, gn_rect changed, bool needs_image) {
    AVFrame *footage = frame->yuv.picture ? av_frame_clone(frame->yuv.picture) : NULL;
    const gn_rect whole = {0, 0, frame->image.width, frame->image.height}, blocks = in_whole_blocks(changed);
    return (gn_picture_plan){
        .footage = footage, .changed = blocks, .part = footage && !needs_image ? blocks : whole};
}

void gn_picture_plan_free(gn_picture_plan *plan) {
    av_frame_free(&plan->footage);
}

gn_picture *gn_picture_create(gn_picture_plan *plan, gn_image *pixels, gn_error *error) {
    gn_picture *picture = gn_alloc(1, sizeof *picture, error);
    if (!picture) {
        gn_picture_plan_free(plan);
        gn_image_free(pixels);
        return NULL;
    }
    const AVFrame *footage = plan->footage;
    const bool is_whole = !footage || (pixels->width == footage->width && pixels->height == footage->height);
    *picture = (gn_picture){.image = is_whole ? *pixels : (gn_image){0},
                            .pixels = *pixels,
                            .footage = plan->footage,
                            .shares = 1};
    if (footage)
        picture->patch = (gn_yuv_patch){.base = footage,
                                        .image = is_whole ? gn_image_part(pixels, plan->changed) : *pixels,
                                        .left = plan->changed.left,
                                        .top = plan->changed.top};
    *plan = (gn_picture_plan){0};
    *pixels = (gn_image){0};
    return picture;
}

void gn_picture_release(gn_picture **picture) {
    if (*picture && atomic_fetch_sub(&(*picture)->shares, 1) == 1) {
        gn_image_free(&(*picture)->pixels);
        av_frame_free(&(*picture)->footage);
        free(*picture);
    }
    *picture = NULL;
}
