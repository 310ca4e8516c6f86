#include "render/composite/desk_transfer.h"

#include <string.h>

#include "core/vectorised.h"
#include "render/composite/desk_warp.h"

void gn_desk_transfer_free(gn_desk_transfer *transfer) {
    glDeleteBuffers(1, &transfer->buffer);
    *transfer = (gn_desk_transfer){0};
}

/* Returns the picture of some texels whose pixels start at an address, or at an offset into a buffer. */
static gn_image packed(gn_rect texels, const void *pixels) {
    if (gn_rect_is_empty(texels))
        return (gn_image){0};
    const int width = texels.right - texels.left;
    return (gn_image){.width = width,
                      .height = texels.bottom - texels.top,
                      .stride = 4 * width,
                      .pixels = (uint8_t *)pixels};
}

static size_t bytes_of(gn_rect texels) {
    const gn_image image = packed(texels, NULL);
    return (size_t)image.stride * (size_t)image.height;
}

static void read_into_buffer(const gn_target *target, gn_rect texels, size_t offset) {
    const gn_image place = packed(texels, gn_gl_offset(offset));
    if (place.width)
        gn_target_read_at(target, texels.left, texels.top, &place);
}

void gn_desk_transfer_start(gn_desk_transfer *transfer, const gn_target *coarse, gn_rect coarse_texels,
                            const gn_target *fine, gn_rect fine_texels) {
    const size_t bytes = bytes_of(coarse_texels) + bytes_of(fine_texels);
    transfer->coarse = coarse_texels;
    transfer->fine = fine_texels;
    if (!transfer->buffer)
        glGenBuffers(1, &transfer->buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, transfer->buffer);
    if (bytes > transfer->capacity) {
        transfer->capacity = bytes + bytes / 4;
        glBufferData(GL_PIXEL_PACK_BUFFER, (GLsizeiptr)transfer->capacity, NULL, GL_STREAM_READ);
    }
    read_into_buffer(coarse, coarse_texels, 0);
    read_into_buffer(fine, fine_texels, bytes_of(coarse_texels));
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

static uint32_t *row_of(const gn_image *image, int y) {
    return (void *)gn_image_at(image, 0, y);
}

/* Returns the rectangle around the factors that are not 1. */
static gn_rect find_changes(const gn_image *factors) {
    gn_rect rect = {0};
    for (int y = 0; y < factors->height; y++) {
        const uint32_t *row = row_of(factors, y);
        int left = 0, right = factors->width;
        while (left < right && row[left] == GN_UNIT_FACTOR)
            left++;
        while (left < right && row[right - 1] == GN_UNIT_FACTOR)
            right--;
        if (left < right)
            rect = gn_rect_union(rect, (gn_rect){left, y, right, y + 1});
    }
    return rect;
}

/* Interpolates at a quarter of the way from one texel to its neighbours, in all four channels at once. */
static inline uint32_t blend(uint32_t own, uint32_t beside, uint32_t above, uint32_t across) {
    const uint32_t mask = 0x00ff00ffu, half = 0x00080008u,
                   even = 9 * (own & mask) + 3 * ((beside & mask) + (above & mask)) + (across & mask) + half,
                   odd = 9 * (own >> 8 & mask) + 3 * ((beside >> 8 & mask) + (above >> 8 & mask)) +
                         (across >> 8 & mask) + half;
    return (even >> 4 & mask) | (odd >> 4 & mask) << 8;
}

/* Writes a row of twice the resolution, which lies nearer to the first of two rows. */
GN_VECTORISED static void enlarge_row(const uint32_t *restrict near, const uint32_t *restrict far, int count,
                                      uint32_t *restrict row) {
    row[0] = blend(near[0], near[0], far[0], far[0]);
    for (int x = 0; x + 1 < count; x++) {
        row[2 * x + 1] = blend(near[x], near[x + 1], far[x], far[x + 1]);
        row[2 * x + 2] = blend(near[x + 1], near[x], far[x + 1], far[x]);
    }
    row[2 * count - 1] = blend(near[count - 1], near[count - 1], far[count - 1], far[count - 1]);
}

/* These two take a picture whose corner lies at that of `place`, and return the texels that they change. */
static gn_rect lay_coarse(const gn_image *coarse, gn_rect place, const gn_image *factors) {
    gn_rect part = find_changes(coarse);
    if (gn_rect_is_empty(part))
        return part;
    part = gn_rect_intersection(gn_rect_grown(part, 1), (gn_rect){0, 0, coarse->width, coarse->height});
    for (int y = 2 * part.top; y < 2 * part.bottom; y++)
        enlarge_row(row_of(coarse, y / 2) + part.left,
                    row_of(coarse, gn_clamp(y / 2 + (y % 2 ? 1 : -1), 0, coarse->height - 1)) + part.left,
                    part.right - part.left,
                    row_of(factors, 2 * place.top + y) + 2 * (place.left + part.left));
    return (gn_rect){2 * (place.left + part.left), 2 * (place.top + part.top), 2 * (place.left + part.right),
                     2 * (place.top + part.bottom)};
}

static gn_rect lay_fine(const gn_image *fine, gn_rect place, const gn_image *factors) {
    for (int y = 0; y < fine->height; y++)
        memcpy(row_of(factors, place.top + y) + place.left, row_of(fine, y), (size_t)fine->stride);
    const gn_rect part = find_changes(fine);
    return (gn_rect){place.left + part.left, place.top + part.top, place.left + part.right,
                     place.top + part.bottom};
}

bool gn_desk_transfer_finish(const gn_desk_transfer *transfer, const gn_image *factors, gn_rect *changed,
                             gn_error *error) {
    const size_t coarse_bytes = bytes_of(transfer->coarse), bytes = coarse_bytes + bytes_of(transfer->fine);
    *changed = (gn_rect){0};
    if (!bytes)
        return true;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, transfer->buffer);
    const uint8_t *mapped = glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, (GLsizeiptr)bytes, GL_MAP_READ_BIT);
    if (mapped) {
        const gn_image coarse = packed(transfer->coarse, mapped),
                       fine = packed(transfer->fine, mapped + coarse_bytes);
        *changed = lay_coarse(&coarse, transfer->coarse, factors);
        *changed = gn_rect_union(*changed, lay_fine(&fine, transfer->fine, factors));
        glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    }
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    return mapped ||
           gn_fail(error, "OpenGL cannot hand over the shadows on the desk; it may be out of memory");
}
