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
    gn_plate_free(&separator->plate);
}

static bool prepare(gn_separator *separator, int width, int height, gn_error *error) {
    if (separator->through.framebuffer)
        return true;
    gn_separator_free(separator);
    if (!gn_image_alloc(&separator->grey, width, height, error) ||
        !gn_plate_init(&separator->plate, width, height, error))
        return false;
    memset(separator->grey.pixels, GN_GREY_PLATE_CODE, (size_t)separator->grey.stride * (size_t)height);
    separator->through = gn_target_create(GN_GL_FRAME_FORMAT, width, height);
    return true;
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

static bool read_part(const gn_composite *picture, gn_rect part, gn_image *copy, gn_error *error) {
    if (!gn_image_alloc(copy, part.right - part.left, part.bottom - part.top, error))
        return false;
    gn_composite_read(picture, part.left, part.top, copy);
    return true;
}

/* The compositor's own plate may have the layers on it by now. */
static bool shade(gn_plate *plate, const gn_compositor *compositor, const gn_image *frame,
                  const gn_grain_tile *grain, gn_image *part, gn_error *error) {
    gn_plate_begin(plate, frame);
    gn_desk_pass_multiply(&compositor->desk, compositor->lens, grain, &compositor->matte, plate);
    return read_part(&(gn_composite){.plate = plate}, compositor->composite.changed, part, error);
}

bool gn_separator_split(gn_separator *separator, gn_compositor *compositor, gn_separation *separation,
                        gn_error *error) {
    const gn_composite *composite = &compositor->composite;
    const gn_rect part = composite->changed;
    const gn_image *frame = compositor->plate.frame;
    *separation = (gn_separation){.width = composite->width, .height = composite->height};
    if (gn_rect_is_empty(part))
        return true;
    separation->part = part;
    const gn_image unshaded = gn_image_part(frame, part);
    return prepare(separator, composite->width, composite->height, error) &&
           draw_through(&separator->through, compositor, error) &&
           gn_image_copy(&unshaded, &separation->plate, error) &&
           shade(&separator->plate, compositor, frame, compositor->desk.grain, &separation->shaded, error) &&
           shade(&separator->plate, compositor, &separator->grey, NULL, &separation->shaded_grey, error) &&
           read_part(&(gn_composite){.framebuffer = separator->through.framebuffer}, part,
                     &separation->through, error) &&
           read_part(composite, part, &separation->composite, error) &&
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
