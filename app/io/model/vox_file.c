/* A file is a list of chunks. SIZE and XYZI give one model, and RGBA the palette. The scene graph has
 * transforms (nTRN), groups (nGRP) and shapes (nSHP), with node 0 as its root. */
#include "io/model/vox_file.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/math/pose.h"
#include "io/file.h"

enum {
    MAX_ITEMS = 65536,
    MAX_LAYERS = 256,
    MAX_DEPTH = 256,
    MAX_VISITS = 1 << 20,
    MAX_PLACED = 1 << 26,
    MAX_SHIFT = 10000,
    IDENTITY_ROTATION = 4,
    VALUE_SIZE = 64
};

static const float LONGEST_MM = 90;

/* A range of bytes. Reading past its end gives zeros, and sets `overrun`. */
typedef struct {
    const uint8_t *at;
    size_t left;
    bool overrun;
} span;

typedef struct {
    bool hidden;
    long rotation, shift[3];
} attributes;

typedef struct {
    struct {
        vec3s pivot;
        span voxels;
    } models[MAX_ITEMS];
    struct {
        char kind; /* Second letter of the node's tag (T, G or S), or 0 if there is no such node. */
        span content;
    } nodes[MAX_ITEMS];
    int model_count;
    bool hidden_layers[MAX_LAYERS];
    gn_voxel palette[256];
    /* The graph is walked twice: first to find its bounds, and then to fill `grid`. */
    size_t visits, placed;
    gn_cell low, high;
    gn_voxels *grid;
} document;

static span take(span *from, size_t size) {
    from->overrun |= size > from->left;
    span part = {.at = from->at, .left = from->overrun ? 0 : size, .overrun = from->overrun};
    from->at += part.left;
    from->left -= part.left;
    return part;
}

static uint32_t take_number(span *from) {
    span bytes = take(from, 4);
    uint32_t number = 0;
    for (size_t i = 0; i < bytes.left; i++)
        number |= (uint32_t)bytes.at[i] << 8 * i;
    return number;
}

static bool equals(span text, const char *word) {
    return text.left == strlen(word) && memcmp(text.at, word, text.left) == 0;
}

static attributes take_dictionary(span *from) {
    attributes found = {.rotation = IDENTITY_ROTATION};
    for (uint32_t count = take_number(from); count && !from->overrun; count--) {
        span key = take(from, take_number(from)), text = take(from, take_number(from));
        char value[VALUE_SIZE] = "", *end = value;
        memcpy(value, text.at, text.left < VALUE_SIZE ? text.left : 0);
        found.hidden |= equals(key, "_hidden") && equals(text, "1");
        if (equals(key, "_r"))
            found.rotation = strtol(value, NULL, 10);
        for (int axis = 0; axis < 3 && equals(key, "_t"); axis++)
            found.shift[axis] = strtol(end, &end, 10);
    }
    return found;
}

/* Writes MagicaVoxel's default palette: a cube of six levels a channel without black, and then ramps of red,
 * green, blue and grey. */
static void set_default_palette(gn_voxel palette[256]) {
    static const gn_voxel RAMP[] = {0xee, 0xdd, 0xbb, 0xaa, 0x88, 0x77, 0x55, 0x44, 0x22, 0x11},
                          HUES[] = {0x10000, 0x100, 1, 0x10101};
    for (gn_voxel i = 0; i < 215; i++)
        palette[1 + i] = GN_SOLID | 0x33 * ((5 - i / 36) << 16 | (5 - i / 6 % 6) << 8 | (5 - i % 6));
    for (int i = 0; i < 40; i++)
        palette[216 + i] = GN_SOLID | RAMP[i % 10] * HUES[i / 10];
}

static bool read_chunk(document *file, span tag, span content) {
    if (equals(tag, "SIZE") && file->model_count < MAX_ITEMS) {
        for (int axis = 0; axis < 3; axis++)
            file->models[file->model_count].pivot.raw[axis] = (float)(take_number(&content) >> 1 & 0x7ff);
    } else if (equals(tag, "XYZI") && file->model_count < MAX_ITEMS) {
        file->models[file->model_count++].voxels = take(&content, 4 * (size_t)take_number(&content));
    } else if (equals(tag, "RGBA")) {
        for (int i = 1; i < 256; i++)
            file->palette[i] = GN_SOLID | __builtin_bswap32(take_number(&content)) >> 8;
    } else if (equals(tag, "LAYR")) {
        uint32_t id = take_number(&content);
        if (id < MAX_LAYERS)
            file->hidden_layers[id] = take_dictionary(&content).hidden;
    } else if (equals(tag, "nTRN") || equals(tag, "nGRP") || equals(tag, "nSHP")) {
        uint32_t id = take_number(&content);
        if (id >= MAX_ITEMS)
            return false;
        file->nodes[id].kind = (char)tag.at[1];
        file->nodes[id].content = content;
    }
    return !content.overrun;
}

static bool read_chunks(document *file, span rest, gn_error *error) {
    if (!equals(take(&rest, 4), "VOX "))
        return gn_fail(error, "not a MagicaVoxel file");
    take_number(&rest);
    set_default_palette(file->palette);
    while (rest.left) {
        span tag = take(&rest, 4);
        uint32_t size = take_number(&rest), children = take_number(&rest);
        span content = take(&rest, size); /* Any children follow, and this loop reads them as chunks too. */
        if (rest.overrun || children > rest.left || !read_chunk(file, tag, content))
            return gn_fail(error, "the file is damaged or cut short; save it again from MagicaVoxel");
    }
    return true;
}

/* Places a model's voxels. Its pivot is the corner of the cell at half its size, rounded down. */
static bool place_model(document *file, uint32_t id, const gn_pose *world_from_model) {
    if (id >= (uint32_t)file->model_count || (file->placed += file->models[id].voxels.left / 4) > MAX_PLACED)
        return false;
    const span *voxels = &file->models[id].voxels;
    for (const uint8_t *voxel = voxels->at; voxel < voxels->at + voxels->left; voxel += 4) {
        vec3s centre = glms_vec3_sub(glms_vec3_adds(gn_vec3(voxel[0], voxel[1], voxel[2]), 0.5f),
                                     file->models[id].pivot);
        gn_cell cell = gn_cell_holding(gn_pose_apply(world_from_model, centre));
        if (!voxel[3])
            continue;
        if (file->grid)
            file->grid->cells[gn_voxels_index(file->grid, cell)] = file->palette[voxel[3]];
        gn_cells_include(&file->low, &file->high, cell);
    }
    return true;
}

/* Decodes a node's transform, and returns false if it is invalid. In the rotation, bits 0 and 1 give the
 * nonzero column of the first row, bits 2 and 3 that of the second row, and bits 4 to 6 the rows' signs. */
static bool pose_of(attributes frame, gn_pose *pose) {
    long columns[3] = {frame.rotation & 3, frame.rotation >> 2 & 3, 0};
    columns[2] = 3 - columns[0] - columns[1];
    *pose = (gn_pose){0};
    for (int row = 0; row < 3; row++) {
        if (columns[0] == 3 || columns[1] == 3 || columns[0] == columns[1] || frame.shift[row] < -MAX_SHIFT ||
            frame.shift[row] > MAX_SHIFT)
            return false;
        pose->rotation.raw[columns[row]][row] = frame.rotation >> (4 + row) & 1 ? -1 : 1;
        pose->translation_mm.raw[row] = (float)frame.shift[row];
    }
    return true;
}

static bool walk(document *file, uint32_t id, const gn_pose *world_from_parent, int depth) {
    if (id >= MAX_ITEMS || !file->nodes[id].kind || depth > MAX_DEPTH || ++file->visits > MAX_VISITS)
        return false;
    span content = file->nodes[id].content;
    if (take_dictionary(&content).hidden)
        return true;
    uint32_t first = take_number(&content);
    if (file->nodes[id].kind == 'S')
        return (!first || place_model(file, take_number(&content), world_from_parent)) && !content.overrun;
    if (file->nodes[id].kind == 'G') {
        for (uint32_t i = 0; i < first && !content.overrun; i++)
            if (!walk(file, take_number(&content), world_from_parent, depth + 1))
                return false;
        return !content.overrun;
    }
    take_number(&content); /* This field is reserved. */
    uint32_t layer = take_number(&content), frames = take_number(&content);
    gn_pose pose = gn_pose_identity();
    if ((frames && !pose_of(take_dictionary(&content), &pose)) || content.overrun)
        return false;
    pose = gn_pose_compose(world_from_parent, &pose);
    return (layer < MAX_LAYERS && file->hidden_layers[layer]) || walk(file, first, &pose, depth + 1);
}

/* In a file without a graph, several models are the frames of an animation, so only the first is placed. */
static bool place_all(document *file, gn_voxels *grid, gn_error *error) {
    gn_pose identity = gn_pose_identity();
    file->grid = grid;
    file->visits = file->placed = 0;
    return (file->nodes[0].kind ? walk(file, 0, &identity, 0)
                                : !file->model_count || place_model(file, 0, &identity)) ||
           gn_fail(error, "the scene graph is damaged, over %d deep, or places over %d million voxels",
                   MAX_DEPTH, MAX_PLACED / 1000000);
}

bool gn_is_vox_name(const char *path) {
    return gn_path_ends_with(path, ".vox");
}

bool gn_vox_read(const char *path, gn_voxels *voxels, gn_error *error) {
    *voxels = (gn_voxels){0};
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(256), &bytes, error))
        return false;
    document *file = gn_alloc(1, sizeof *file, error);
    if (file) {
        file->low = (gn_cell){{INT_MAX, INT_MAX, INT_MAX}};
        file->high = (gn_cell){{INT_MIN, INT_MIN, INT_MIN}};
    }
    bool ok =
        file &&
        read_chunks(file, (span){.at = (const uint8_t *)bytes.data, .left = bytes.size, .overrun = false},
                    error) &&
        place_all(file, NULL, error) && gn_voxels_alloc(voxels, file->low, file->high, error) &&
        place_all(file, voxels, error);
    free(file);
    free(bytes.data);
    if (!ok) {
        gn_voxels_free(voxels);
        return gn_fail_in(error, path);
    }
    voxels->low = (gn_cell){{0}};
    voxels->cell_mm = LONGEST_MM / (float)gn_voxels_longest(voxels);
    voxels->origin = glms_vec3_mul(gn_cell_corner(voxels->size), gn_vec3(0.5f, 0.5f, 0));
    return true;
}
