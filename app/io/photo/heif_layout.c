#include "io/photo/heif_layout.h"

#include <string.h>

enum { FULL_BOX_HEADER = 4 };

typedef struct {
    const uint8_t *at, *end;
} span;

typedef struct {
    char type[5];
    span content;
    bool is_cut; /* The box claims more bytes than are left, and `content` holds those that are. */
} box;

/* Takes a big-endian number from the front. Bytes beyond the end count as 0. */
static uint64_t take(span *from, int size) {
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | (from->at < from->end ? *from->at++ : 0);
    return value;
}

static bool take_box(span *from, box *next) {
    const uint8_t *start = from->at;
    const uint64_t available = (uint64_t)(from->end - start);
    if (available < 8)
        return false;
    uint64_t size = take(from, 4);
    *next = (box){0};
    for (int i = 0; i < 4; i++)
        next->type[i] = (char)take(from, 1);
    size = size == 1 ? take(from, 8) : size == 0 ? available : size;
    if (size < (uint64_t)(from->at - start))
        return false;
    next->is_cut = size > available;
    next->content = (span){from->at, next->is_cut ? from->end : start + size};
    from->at = next->content.end;
    return true;
}

static bool is_type(const box *candidate, const char *type) {
    return strcmp(candidate->type, type) == 0;
}

/* Returns the content of the first box of a type, which is empty if there is none. */
static span find(span within, const char *type) {
    for (box next; take_box(&within, &next);)
        if (is_type(&next, type))
            return next.content;
    return (span){within.end, within.end};
}

bool gn_heif_is_truncated(const uint8_t *file, size_t size) {
    span rest = {file, file + size};
    bool has_description = false;
    for (box next; take_box(&rest, &next);) {
        if (next.is_cut && (is_type(&next, "meta") || is_type(&next, "mdat")))
            return true;
        has_description |= is_type(&next, "meta");
    }
    return !has_description && rest.end - rest.at < 8;
}

static double take_fraction(span *from) {
    const int32_t numerator = (int32_t)take(from, 4);
    const uint32_t denominator = (uint32_t)take(from, 4);
    return denominator ? (double)numerator / denominator : NAN;
}

/* A clean aperture is a size and an offset from the middle, in the picture as it has been turned so far. */
static void crop(gn_heif_layout *layout, span clap) {
    float size[2], offset[2];
    for (int i = 0; i < 4; i++)
        (i < 2 ? size : offset)[i % 2] = (float)take_fraction(&clap);
    const gn_orientation back = gn_orientation_inverse(layout->orientation);
    gn_orient_direction(back, size);
    gn_orient_direction(back, offset);
    const gn_rect old = layout->aperture;
    const float width = roundf(fabsf(size[0])), height = roundf(fabsf(size[1])),
                left = floorf(offset[0] + ((float)(old.left + old.right) - width) / 2),
                top = floorf(offset[1] + ((float)(old.top + old.bottom) - height) / 2);
    if (width >= 1 && height >= 1 && left >= (float)old.left && top >= (float)old.top &&
        left + width <= (float)old.right && top + height <= (float)old.bottom)
        layout->aperture = (gn_rect){(int)left, (int)top, (int)(left + width), (int)(top + height)};
}

/* Properties are counted from 1. A rotation is anticlockwise, and a mirror of mode 0 exchanges top and
 * bottom. */
static void apply_property(gn_heif_layout *layout, span properties, unsigned number) {
    box property = {0};
    for (unsigned i = 0; i < number; i++)
        if (!take_box(&properties, &property))
            return;
    gn_orientation step = {0};
    if (is_type(&property, "clap"))
        crop(layout, property.content);
    else if (is_type(&property, "irot"))
        step.quarter_turns = (4 - (int)(take(&property.content, 1) & 3)) % 4;
    else if (is_type(&property, "imir"))
        step = (gn_orientation){take(&property.content, 1) & 1 ? 0 : 2, true};
    layout->orientation = gn_orientation_then(layout->orientation, step);
}

/* Returns whether this box of associations lists the item. */
static bool apply_associations(gn_heif_layout *layout, span ipma, span properties, uint32_t item) {
    const int id_size = take(&ipma, 1) ? 4 : 2, number_size = take(&ipma, 3) & 1 ? 2 : 1;
    const unsigned essential_bit = 1u << (8 * number_size - 1);
    for (uint64_t entries = take(&ipma, 4); entries > 0 && ipma.at < ipma.end; entries--) {
        const bool is_wanted = take(&ipma, id_size) == item;
        for (uint64_t count = take(&ipma, 1); count > 0; count--) {
            const unsigned number = (unsigned)take(&ipma, number_size) & ~essential_bit;
            if (is_wanted)
                apply_property(layout, properties, number);
        }
        if (is_wanted)
            return true;
    }
    return false;
}

gn_heif_layout gn_heif_layout_of(const uint8_t *file, size_t size, uint32_t item, int width, int height) {
    gn_heif_layout layout = {.aperture = {0, 0, width, height}};
    span meta = find((span){file, file + size}, "meta");
    take(&meta, FULL_BOX_HEADER);
    span iprp = find(meta, "iprp");
    const span properties = find(iprp, "ipco");
    for (box next; take_box(&iprp, &next);)
        if (is_type(&next, "ipma") && apply_associations(&layout, next.content, properties, item))
            break;
    return layout;
}
