#include "render/composite/plate.h"

#include <string.h>

enum { BANDS = 4 };

bool gn_plate_init(gn_plate *plate, int width, int height, gn_error *error) {
    return gn_image_alloc(&plate->shaded, width, height, error);
}

void gn_plate_free(gn_plate *plate) {
    gn_image_free(&plate->shaded);
    *plate = (gn_plate){0};
}

void gn_plate_begin(gn_plate *plate, const gn_image *frame) {
    plate->frame = frame;
    plate->part = (gn_rect){0};
}

/* Returns one of the four rectangles that surround the changed part: above, left, right and below. */
static gn_rect unchanged_band(const gn_plate *plate, int index) {
    const gn_rect part = plate->part;
    const int width = plate->frame->width, height = plate->frame->height;
    const gn_rect bands[BANDS] = {{0, 0, width, part.top},
                                  {0, part.top, part.left, part.bottom},
                                  {part.right, part.top, width, part.bottom},
                                  {0, part.bottom, width, height}};
    return bands[index];
}

/* The other image has its upper left corner at `left` and `top`. */
static void copy_part(const gn_image *from, gn_rect rect, const gn_image *to, int left, int top) {
    for (int y = rect.top; y < rect.bottom && rect.left < rect.right; y++)
        memcpy(gn_image_at(to, rect.left - left, y - top), gn_image_at(from, rect.left, y),
               4 * (size_t)(rect.right - rect.left));
}

void gn_plate_read(const gn_plate *plate, int left, int top, const gn_image *image) {
    const gn_rect rect = {left, top, left + image->width, top + image->height};
    copy_part(&plate->shaded, gn_rect_intersection(plate->part, rect), image, left, top);
    for (int i = 0; i < BANDS; i++)
        copy_part(plate->frame, gn_rect_intersection(unchanged_band(plate, i), rect), image, left, top);
}

void gn_plate_open(gn_plate *plate, gn_rect rect) {
    const gn_rect wider = gn_rect_union(plate->part, rect);
    for (int i = 0; i < BANDS; i++)
        copy_part(plate->frame, gn_rect_intersection(unchanged_band(plate, i), wider), &plate->shaded, 0, 0);
    plate->part = wider;
}

const gn_image *gn_plate_image(gn_plate *plate) {
    if (gn_rect_is_empty(plate->part))
        return plate->frame;
    gn_plate_open(plate, (gn_rect){0, 0, plate->frame->width, plate->frame->height});
    return &plate->shaded;
}

static void upload_part(const gn_image *image, gn_rect rect) {
    if (gn_rect_is_empty(rect))
        return;
    const gn_image part = gn_image_part(image, rect);
    gn_gl_upload_at(0, rect.left, rect.top, &part);
}

void gn_plate_upload(const gn_plate *plate, const gn_target *target) {
    gn_gl_bind_texture(0, GL_TEXTURE_2D, target->texture);
    upload_part(&plate->shaded, plate->part);
    for (int i = 0; i < BANDS; i++)
        upload_part(plate->frame, unchanged_band(plate, i));
}
