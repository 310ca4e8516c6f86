/* Carries the desk's factors from OpenGL to memory, where the plate is multiplied by them. A GPU copies them
 * while the next frame is prepared. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "camera/view.h"
#include "core/rect.h"
#include "render/gl/gl.h"

/* One picture of factors on its way. A transfer owns its pixel buffer, and a zeroed one is empty. */
typedef struct {
    GLuint buffer;
    size_t capacity; /* It is in bytes. */
    gn_rect coarse,
        fine;         /* The buffer holds these texels of the coarse target, and then these of the fine. */
    gn_camera camera; /* The owner notes here what they were drawn for. */
    gn_pose camera_from_board;
} gn_desk_transfer;

void gn_desk_transfer_free(gn_desk_transfer *transfer);

/* Starts to copy some texels of two targets, of which the fine has twice the resolution. It does not wait. */
void gn_desk_transfer_start(gn_desk_transfer *transfer, const gn_target *coarse, gn_rect coarse_texels,
                            const gn_target *fine, gn_rect fine_texels);

/* Waits for the copy, and writes it into an image of the fine target's size, whose factors are all 1. The
 * coarse texels are interpolated, and the fine ones laid over them. Every factor outside the texels that it
 * gives in `changed` is still 1. It may be called more than once. */
bool gn_desk_transfer_finish(const gn_desk_transfer *transfer, const gn_image *factors, gn_rect *changed,
                             gn_error *error);
