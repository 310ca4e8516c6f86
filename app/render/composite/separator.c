#include "render/composite/separator.h"

#include <string.h>

void gn_separation_free(gn_separation *separation) {
    gn_image_free(&separation->plate);
    gn_image_free(&separation->shaded);
    gn_image_free(&separation->shaded_grey);
    gn_image_free(&separation->through);
    gn_image_free(&separation->composite);
}

void gn_separator_free(gn_separator *separator) {
    gn_target_destroy(&separator->through);
    gn_image_free(&separator->grey);
    gn_plate_free(&separator->grey_plate);
}

static bool prepare(gn_separator *separator, int width, int height, gn_error *error) {
    if (separator->through.framebuffer)
        return true;
    gn_separator_free(separator);
    if (!gn_image_alloc(&separator->grey, width, height, error) ||
        !gn_plate_init(&separator->grey_plate, width, height, error))
        return false;
    memset(separator->grey.pixels, GN_GREY_PLATE_CODE, (size_t)separator->grey.stride * (size_t)height);
    separator->through = gn_target_create(GN_GL_FRAME_FORMAT, width, height);
    return true;
}

static gn_rect changed_part(const gn_compositor *compositor) {
    gn_rect part = compositor->desk.part;
    for (int index = 0; index < GN_MAX_ROWS; index++)
        if (compositor->layer_is_drawn[index])
            part = gn_rect_union(part, compositor->layer_jobs[index].frame_strips.bounds);
    return gn_rect_intersection(part,
                                (gn_rect){0, 0, compositor->composite.width, compositor->composite.height});
}

static bool draw_through(const gn_target *through, gn_compositor *compositor, gn_error *error) {
    gn_target_bind(through);
    gn_gl_clear(1);
    bool ok = true;
    for (int index = 0; ok && index < GN_MAX_ROWS; index++) {
        if (!compositor->layer_is_drawn[index])
            continue;
        const gn_layer *layer = &compositor->layers[index];
        glColorMask(index != GN_OCCLUDER_ROW, index == GN_OCCLUDER_ROW, layer->format == GN_SAMPLES_LINEAR,
                    GL_FALSE);
        ok = gn_layer_cover(&compositor->layering, layer, &compositor->layer_jobs[index], through, error);
    }
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    return ok;
}

static bool copy_part(const gn_image *image, gn_rect part, gn_image *copy, gn_error *error) {
    const gn_image view = gn_image_part(image, part);
    return gn_image_copy(&view, copy, error);
}

static bool read_part(const gn_target *target, gn_rect part, gn_image *copy, gn_error *error) {
    if (!gn_image_alloc(copy, part.right - part.left, part.bottom - part.top, error))
        return false;
    gn_target_read_at(target, part.left, part.top, copy);
    return true;
}

bool gn_separator_split(gn_separator *separator, gn_compositor *compositor, gn_separation *separation,
                        gn_error *error) {
    const gn_rect part = changed_part(compositor);
    *separation =
        (gn_separation){.width = compositor->composite.width, .height = compositor->composite.height};
    if (gn_rect_is_empty(part))
        return true;
    separation->part = part;
    if (!prepare(separator, separation->width, separation->height, error) ||
        !draw_through(&separator->through, compositor, error))
        return false;
    if (gn_rect_is_empty(compositor->plate.part)) /* The compositor may have released it. */
        gn_desk_pass_multiply(&compositor->desk, compositor->lens, compositor->desk.grain, &compositor->matte,
                              &compositor->plate);
    gn_plate_begin(&separator->grey_plate, &separator->grey);
    gn_desk_pass_multiply(&compositor->desk, compositor->lens, NULL, &compositor->matte,
                          &separator->grey_plate);
    return copy_part(compositor->plate.frame, part, &separation->plate, error) &&
           copy_part(gn_plate_image(&compositor->plate), part, &separation->shaded, error) &&
           copy_part(gn_plate_image(&separator->grey_plate), part, &separation->shaded_grey, error) &&
           read_part(&separator->through, part, &separation->through, error) &&
           read_part(&compositor->composite, part, &separation->composite, error) &&
           gn_gl_check("taking a frame apart", error);
}

/* A thing hides objects except where a layer lies in front of it. */
static void clear_behind_layer(const gn_foreground_matte *things, const gn_layer_job *job,
                               const gn_image *matte) {
    const gn_rect rect = gn_rect_intersection(things->bounds, job->frame_strips.bounds);
    for (int y = rect.top; y < rect.bottom; y++)
        for (int x = rect.left; x < rect.right; x++)
            if (things->pixels[y * things->width + x][1] >= job->things_in_front)
                gn_image_at(matte, x, y)[2] = 0;
}

bool gn_separate_foreground(const gn_compositor *compositor, gn_image *matte, gn_error *error) {
    const gn_foreground_matte *things = &compositor->foreground;
    *matte = (gn_image){0};
    if (!compositor->has_foreground || gn_rect_is_empty(things->bounds))
        return true;
    if (!gn_image_alloc(matte, things->width, things->height, error))
        return false;
    memset(matte->pixels, 0, (size_t)matte->stride * (size_t)matte->height);
    for (int y = things->bounds.top; y < things->bounds.bottom; y++)
        for (int x = things->bounds.left; x < things->bounds.right; x++)
            memset(gn_image_at(matte, x, y) + 1, things->pixels[y * things->width + x][0], 2);
    for (int index = GN_FIRST_OBJECT_ROW; index < GN_MAX_ROWS; index++)
        if (compositor->layer_is_drawn[index])
            clear_behind_layer(things, &compositor->layer_jobs[index], matte);
    return true;
}
