/* Writes uncompressed OpenEXR files from "OpenEXR File Layout", without the library, so that the tests know
 * every value. It assumes a little-endian machine. */
#pragma once

#include <sys/param.h>

#include "core/math/half.h"
#include "support/check.h"

typedef struct {
    int32_t left, top, right, bottom; /* The last two are inside the box. */
} exr_box;

typedef enum { EXR_FLOAT, EXR_HALF, EXR_UINT } exr_type;
typedef enum { INCREASING_Y, DECREASING_Y, RANDOM_Y } exr_order;

typedef struct {
    const char *name, *type;
    const void *value;
    size_t size;
} exr_attribute;

typedef struct {
    const char *name;     /* Each of several parts needs one. */
    const char *channels; /* Names in alphabetical order, each followed by a comma. */
    float (*value)(const char *channel, int x, int y);
    exr_box data, display; /* A zeroed data window is 16 x 8, and a zeroed display window copies it. */
    exr_type type;
    exr_order order;
    int tile_width, tile_height; /* They are 0 for scanlines. */
    int chroma_sampling;         /* It applies to RY and BY, and 0 means 1. */
    uint8_t compression;         /* This is only stated, and not applied. */
    bool is_deep;                /* It has no samples in any pixel. */
    float pixel_aspect;          /* 0 means 1. */
    exr_attribute extra[2];
} exr_part;

static inline void put_word(FILE *out, int32_t word) {
    fwrite(&word, sizeof word, 1, out);
}

static inline void put_attribute(FILE *out, const char *name, const char *type, const void *value,
                                 size_t size) {
    fprintf(out, "%s%c%s%c", name, 0, type, 0);
    put_word(out, (int32_t)size);
    fwrite(value, 1, size, out);
}

/* Copies the next name from a list of channels. Returns the rest of the list, or NULL after the last. */
static inline const char *next_channel(const char *list, char name[256]) {
    const char *comma = strchr(list, ',');
    if (comma)
        snprintf(name, 256, "%.*s", (int)(comma - list), list);
    return comma ? comma + 1 : NULL;
}

static inline int sampling_of(const exr_part *part, const char *channel) {
    return part->chroma_sampling && (strcmp(channel, "RY") == 0 || strcmp(channel, "BY") == 0)
               ? part->chroma_sampling
               : 1;
}

static inline int chunks_across(const exr_part *part) {
    return part->tile_width ? (part->data.right - part->data.left) / part->tile_width + 1 : 1;
}

static inline int chunk_count(const exr_part *part) {
    return chunks_across(part) *
           ((part->data.bottom - part->data.top) / (part->tile_width ? part->tile_height : 1) + 1);
}

static inline void put_channels(FILE *out, const exr_part *part) {
    char list[4096], name[256];
    size_t size = 0;
    for (const char *rest = part->channels; (rest = next_channel(rest, name)); size += 4 * sizeof(int32_t)) {
        size += (size_t)sprintf(list + size, "%s", name) + 1;
        memcpy(list + size,
               (int32_t[]){2 - (int)part->type, 0, sampling_of(part, name), sampling_of(part, name)},
               4 * sizeof(int32_t));
    }
    list[size++] = '\0';
    put_attribute(out, "channels", "chlist", list, size);
}

static inline void put_header(FILE *out, const exr_part *part) {
    const char *type = part->is_deep ? "deepscanline" : part->tile_width ? "tiledimage" : "scanlineimage";
    put_channels(out, part);
    put_attribute(out, "compression", "compression", &part->compression, 1);
    put_attribute(out, "dataWindow", "box2i", &part->data, sizeof(exr_box));
    put_attribute(out, "displayWindow", "box2i", &part->display, sizeof(exr_box));
    put_attribute(out, "lineOrder", "lineOrder", &(uint8_t){part->order}, 1);
    put_attribute(out, "pixelAspectRatio", "float",
                  &(float){part->pixel_aspect != 0 ? part->pixel_aspect : 1}, 4);
    put_attribute(out, "screenWindowCenter", "v2f", (float[]){0, 0}, 8);
    put_attribute(out, "screenWindowWidth", "float", &(float){1}, 4);
    if (part->tile_width)
        put_attribute(out, "tiles", "tiledesc", (int32_t[]){part->tile_width, part->tile_height, 0}, 9);
    if (part->name) {
        put_attribute(out, "name", "string", part->name, strlen(part->name));
        put_attribute(out, "type", "string", type, strlen(type));
        put_attribute(out, "chunkCount", "int", &(int32_t){chunk_count(part)}, 4);
        put_attribute(out, "version", "int", &(int32_t){1}, 4);
    }
    for (const exr_attribute *extra = part->extra; extra < part->extra + 2 && extra->name; extra++)
        put_attribute(out, extra->name, extra->type, extra->value, extra->size);
    fputc(0, out);
}

static inline void put_samples(FILE *out, const exr_part *part, exr_box box) {
    char name[256];
    for (int y = box.top; y <= box.bottom; y++)
        for (const char *rest = part->channels; (rest = next_channel(rest, name));)
            for (int x = box.left, step = sampling_of(part, name); y % step == 0 && x <= box.right;
                 x += step) {
                const float value = part->value(name, x, y);
                if (part->type == EXR_UINT)
                    put_word(out, (int32_t)value);
                else if (part->type == EXR_HALF)
                    fwrite(&(uint16_t){gn_half_from_float(value)}, 2, 1, out);
                else
                    fwrite(&value, 4, 1, out);
            }
}

/* Overwrites bytes at a place, and returns to the end. */
static inline void put_back(FILE *out, long place, const void *value, size_t size) {
    fseek(out, place, SEEK_SET);
    fwrite(value, size, 1, out);
    fseek(out, 0, SEEK_END);
}

static inline void put_chunk(FILE *out, const exr_part *part, int chunk) {
    const int column = chunk % chunks_across(part), row = chunk / chunks_across(part);
    exr_box box = {part->data.left, part->data.top + row, part->data.right, part->data.top + row};
    if (part->tile_width) {
        box.left += column * part->tile_width;
        box.top = part->data.top + row * part->tile_height;
        box.right = MIN(box.left + part->tile_width - 1, part->data.right);
        box.bottom = MIN(box.top + part->tile_height - 1, part->data.bottom);
        fwrite((int32_t[]){column, row, 0, 0}, 4, 4, out);
    } else {
        put_word(out, box.top);
    }
    if (part->is_deep) {
        fwrite((int64_t[]){4 * (box.right - box.left + 1), 0, 0}, 8, 3, out);
        for (int x = box.left; x <= box.right; x++)
            put_word(out, 0);
        return;
    }
    const long size_place = ftell(out);
    put_word(out, 0);
    put_samples(out, part, box);
    put_back(out, size_place, &(int32_t){(int32_t)(ftell(out) - size_place - 4)}, 4);
}

/* Returns the chunk that is the `i`th in the file. */
static inline int chunk_in_turn(const exr_part *part, int i) {
    const int count = chunk_count(part), across = chunks_across(part);
    return part->order == DECREASING_Y ? count - across * (i / across + 1) + i % across
           : part->order == RANDOM_Y   ? (count - i) % count
                                       : i;
}

/* Writes a.exr. If the first part has no `value`, the file ends after its headers. */
static inline void write_parts(exr_part *parts, int count) {
    enum { TILED = 0x200, LONG_NAMES = 0x400, DEEP = 0x800, MULTI_PART = 0x1000 };
    FILE *out = fopen("a.exr", "wb");
    require(out, "cannot write the file");
    fputs("v/1\1", out);
    put_word(out, 2 | LONG_NAMES | (parts->is_deep ? DEEP : 0) |
                      (count > 1           ? MULTI_PART
                       : parts->tile_width ? TILED
                                           : 0));
    for (exr_part *part = parts; part < parts + count; part++) {
        part->data = part->data.right ? part->data : (exr_box){0, 0, 15, 7};
        part->display = part->display.right ? part->display : part->data;
        put_header(out, part);
    }
    if (count > 1)
        fputc(0, out);
    long table = ftell(out);
    for (int p = 0; parts->value && p < count; p++)
        for (int i = 0; i < 2 * chunk_count(&parts[p]); i++)
            put_word(out, 0);
    for (int p = 0; parts->value && p < count; table += 8L * chunk_count(&parts[p++]))
        for (int i = 0; i < chunk_count(&parts[p]); i++) {
            put_back(out, table + 8L * chunk_in_turn(&parts[p], i), &(int64_t){ftell(out)}, 8);
            if (count > 1)
                put_word(out, p);
            put_chunk(out, &parts[p], chunk_in_turn(&parts[p], i));
        }
    fclose(out);
}

/* Takes the initialisers of one part. */
#define write_exr(...) write_parts(&(exr_part){__VA_ARGS__}, 1)
