/* Turns an OpenEXR file into a picture, as "Technical Introduction to OpenEXR" describes. The library decodes
 * the samples. This file checks the limits first, and applies the sampling, the chroma and the windows after.
 * Unless it is asked for, alpha is left out, which puts the premultiplied colours over black. */
#include <string.h>

#include "core/threads.h"
#include "io/file.h"
#include "io/map/exr_layers.h"
#include "io/map/stored_map.h"

enum {
    MAX_HEADER_MB = 64,
    MAX_ATTRIBUTES = 100000,
    MAX_CHANNELS = 4096,    /* This counts those of every part. */
    MAX_OVERSCAN_PX = 1024, /* A data window may be so much wider and higher than the largest map. */
    MAX_BLOCK_SAMPLES = 1 << 29,
    BLOCK_ROWS = 256, /* No compression has more scanlines in a block. */
};

/* The second word of the file holds a version in its low byte, and flags above that. */
enum { VERSION = 2, MULTI_PART_FLAG = 0x1000, KNOWN_FLAGS = 0x1e00 };

static bool read_word(gn_cursor *cursor, uint32_t *word) {
    uint8_t bytes[4];
    if (!gn_cursor_read(cursor, bytes, sizeof bytes))
        return false;
    *word = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    return true;
}

/* Returns the length of the name that it skips, or -1 if there is no name. */
static int skip_name(gn_cursor *cursor) {
    for (int length = 0; length < 256; length++) {
        const int byte = gn_cursor_byte(cursor);
        if (byte <= 0)
            return byte ? -1 : length;
    }
    return -1;
}

/* Checks that every attribute lies inside the file, since the library allocates what each one claims. A
 * header is a list of attributes that ends in an empty name, and a list of parts ends in an empty header. */
static bool check_attributes(gn_cursor cursor, gn_error *error) {
    uint32_t version, size;
    cursor.position = 4;
    if (!read_word(&cursor, &version))
        return gn_cursor_fail(&cursor, "header", error);
    if ((version & ~(uint32_t)KNOWN_FLAGS) != VERSION)
        return gn_fail(error, "it is in a version of OpenEXR's format other than %d", VERSION);
    for (int count = 0, empty_names = 0; empty_names < (version & MULTI_PART_FLAG ? 2 : 1); count++) {
        const int length = skip_name(&cursor);
        if (length < 0 || (length && (skip_name(&cursor) < 0 || !read_word(&cursor, &size))))
            return gn_cursor_fail(&cursor, "header", error);
        cursor.position += length ? size : 0;
        empty_names = length ? 0 : empty_names + 1;
        if (count > MAX_ATTRIBUTES ||
            (cursor.position > GN_MEGABYTES(MAX_HEADER_MB) && cursor.position < cursor.size))
            return gn_fail(error, "its header is over the limit of %d MB or %d attributes", MAX_HEADER_MB,
                           MAX_ATTRIBUTES);
    }
    return true;
}

static bool check_window(const gn_exr_part *part, gn_exr_window window, int margin_px, gn_error *error) {
    if (part->is_cube) /* It will become a map that is four faces wide. */
        return (window.width <= GN_MAP_MAX_WIDTH / 4 && window.height <= 6 * GN_MAP_MAX_WIDTH / 4) ||
               gn_fail(error, "its cube is over the limit of %d pixels a side; scale it down",
                       GN_MAP_MAX_WIDTH / 4);
    return (window.width <= GN_MAP_MAX_WIDTH + margin_px && window.height <= GN_MAP_MAX_HEIGHT + margin_px) ||
           gn_check_map_size(window.width, window.height, error);
}

/* The library prepares to read every part, so each must be within the limits. */
static bool check_parts(const gn_exr_part *parts, int count, gn_error *error) {
    int channel_count = 0;
    for (const gn_exr_part *part = parts; part < parts + count; part++) {
        if (!part->is_supported)
            return gn_fail(error, "its compression or its kind of image is newer than this system's OpenEXR "
                                  "library; save it with ZIP compression");
        if (!check_window(part, part->data, MAX_OVERSCAN_PX, error))
            return false;
        if ((channel_count += part->channel_count) > MAX_CHANNELS)
            return gn_fail(error, "it is over the limit of %d channels", MAX_CHANNELS);
        const double block_pixels = part->tile_width ? (double)part->tile_width * (double)part->tile_height
                                                     : (double)part->data.width * BLOCK_ROWS;
        if (block_pixels * part->channel_count > MAX_BLOCK_SAMPLES)
            return gn_fail(error,
                           "its blocks of pixels are over the limit of %d million samples; save it with "
                           "fewer layers or smaller tiles",
                           MAX_BLOCK_SAMPLES / 1000000);
    }
    return true;
}

/* Returns the part's primaries, made whole. XYZ is absolute, so it is not adapted unless the file asks. */
static gn_primaries primaries_of(const gn_exr_part *part) {
    gn_primaries primaries = part->primaries;
    if (!(primaries.neutral.y > 0))
        primaries.neutral = gn_primaries_are_xyz(&primaries) ? GN_REC709_PRIMARIES.neutral : primaries.white;
    return gn_primaries_are_valid(&primaries) ? primaries : GN_REC709_PRIMARIES;
}

/* The samples of a layer's data window, on their way to being colours. */
typedef struct {
    gn_map map;
    gn_exr_layer layer;
    vec3s luminance; /* Weights of red, green and blue in Y. */
} samples;

/* NaN counts as 0, and infinity as the largest half, which is what overflowed. */
static float bounded(float value) {
    if (fabsf(value) <= GN_BRIGHTEST)
        return value;
    return isnan(value) ? 0 : copysignf(isinf(value) ? 65504 : GN_BRIGHTEST, value);
}

static void bound_row(void *context, int row) {
    const samples *work = context;
    float *values = (float *)gn_map_at(&work->map, 0, row);
    for (int i = 0; i < 3 * work->map.width; i++)
        values[i] = bounded(values[i]);
}

static bool has_sampling(const gn_exr_channel *channel, int step) {
    return channel && channel->x_sampling == step && channel->y_sampling == step;
}

/* Repeats each sample of a subsampled channel over the pixels that it stands for. */
static void repeat_samples(const gn_map *map, int c, const gn_exr_channel *channel) {
    for (int row = 0; channel && !has_sampling(channel, 1) && row < map->height; row++)
        for (int column = 0; column < map->width; column++)
            gn_map_at(map, column, row)->raw[c] =
                gn_map_at(map, column - column % channel->x_sampling, row - row % channel->y_sampling)
                    ->raw[c];
}

/* Turns a row of Y, RY and BY into colours. Grey is the case where the last two are 0. */
static void colour_row(void *context, int row) {
    const samples *work = context;
    const vec3s weights = work->luminance;
    for (vec3s *texel = gn_map_at(&work->map, 0, row); texel < gn_map_at(&work->map, 0, row + 1); texel++) {
        const float luma = texel->x, red = texel->y, blue = texel->z,
                    green = -(weights.x * red + weights.z * blue) / weights.y;
        *texel = glms_vec3_scale(gn_vec3(1 + red, 1 + green, 1 + blue), luma);
    }
}

static bool make_colours(samples *work, gn_error *error) {
    const gn_map *map = &work->map;
    const gn_exr_channel *const *channels = work->layer.channels;
    if (work->layer.kind == GN_LAYER_LUMA_CHROMA && has_sampling(channels[0], 1) &&
        has_sampling(channels[1], 2) &&
        has_sampling(channels[2], 2)) /* This is the only subsampling that the library itself writes. */
        return gn_openexr_restore_colours((float *)map->texels, map->width, map->height, work->luminance.raw,
                                          error);
    for (int c = 0; c < 3; c++)
        repeat_samples(map, c, channels[c]);
    if (work->layer.kind != GN_LAYER_RGB && work->layer.kind != GN_LAYER_TWO_COLOURS)
        gn_parallel_for(map->height, colour_row, work, (gn_progress){0});
    return true;
}

static bool read_samples(gn_openexr *file, samples *work, gn_error *error) {
    if (!gn_openexr_read(file, work->layer.part, work->layer.channels, (float *)work->map.texels, error))
        return false;
    gn_parallel_for(work->map.height, bound_row, work, (gn_progress){0});
    if (!make_colours(work, error))
        return false;
    if (work->layer.kind == GN_LAYER_LUMA_CHROMA) /* Its products may have overflowed. */
        gn_parallel_for(work->map.height, bound_row, work, (gn_progress){0});
    return true;
}

static gn_exr_window overlap(gn_exr_window a, gn_exr_window b) {
    const int64_t left = a.left > b.left ? a.left : b.left, top = a.top > b.top ? a.top : b.top,
                  right = a.left + a.width < b.left + b.width ? a.left + a.width : b.left + b.width,
                  bottom = a.top + a.height < b.top + b.height ? a.top + a.height : b.top + b.height;
    return (gn_exr_window){left, top, right - left, bottom - top};
}

/* Replaces a map of the data window by one of the frame, which is black where there are no data. */
static bool reframe(gn_exr_window data, gn_exr_window frame, gn_map *map, gn_error *error) {
    if (memcmp(&data, &frame, sizeof data) == 0)
        return true;
    const gn_exr_window shared = overlap(data, frame);
    gn_map framed;
    if (!gn_map_alloc(&framed, (int)frame.width, (int)frame.height, error))
        return false;
    for (int64_t y = shared.top; y < shared.top + shared.height; y++)
        memcpy(gn_map_at(&framed, (int)(shared.left - frame.left), (int)(y - frame.top)),
               gn_map_at(map, (int)(shared.left - data.left), (int)(y - data.top)),
               (size_t)shared.width * sizeof(vec3s));
    gn_map_free(map);
    *map = framed;
    return true;
}

static bool read_alpha(gn_openexr *file, const gn_exr_part *part, gn_exr_layer layer, gn_map *alpha,
                       gn_error *error) {
    if (!gn_map_alloc_dense(alpha, (int)part->data.width, (int)part->data.height, error))
        return false;
    samples work = {.map = *alpha,
                    .layer = {.part = layer.part, .kind = GN_LAYER_TWO_COLOURS, .channels = {layer.alpha}}};
    return read_samples(file, &work, error);
}

static bool read_layer(gn_openexr *file, const gn_exr_part *part, gn_exr_layer layer, gn_stored_map *stored,
                       gn_error *error) {
    /* The display window is the picture's frame, but the attribute "envmap" is defined on the data window. */
    const gn_exr_window frame = part->is_lat_long || part->is_cube ? part->data : part->display,
                        shared = overlap(part->data, frame);
    if (!check_window(part, frame, 0, error))
        return false;
    if (shared.width <= 0 || shared.height <= 0)
        return gn_fail(error, "all of its pixels lie outside its display window, so it shows nothing");
    *stored = (gn_stored_map){.wants_alpha = stored->wants_alpha,
                              .primaries = primaries_of(part),
                              .projection = part->is_cube       ? GN_PROJECTION_CUBE
                                            : part->is_lat_long ? GN_PROJECTION_LAT_LONG
                                                                : GN_PROJECTION_UNSTATED,
                              .pixel_aspect = part->pixel_aspect,
                              .is_colourless = layer.kind == GN_LAYER_COLOURLESS};
    if (!gn_map_alloc_dense(&stored->map, (int)part->data.width, (int)part->data.height, error))
        return false;
    samples work = {.map = stored->map, .layer = layer};
    gn_primaries_luminance(&stored->primaries, work.luminance.raw);
    if (layer.kind >= GN_LAYER_GREY)
        stored->primaries = GN_REC709_PRIMARIES;
    return read_samples(file, &work, error) && reframe(part->data, frame, &stored->map, error) &&
           (!stored->wants_alpha || !layer.alpha ||
            (read_alpha(file, part, layer, &stored->alpha, error) &&
             reframe(part->data, frame, &stored->alpha, error)));
}

bool gn_exr_read(gn_cursor *cursor, gn_stored_map *stored, gn_error *error) {
    gn_openexr *file = check_attributes(*cursor, error) ? gn_openexr_open(cursor, error) : NULL;
    if (!file)
        return false;
    int part_count;
    gn_exr_layer layer;
    const gn_exr_part *parts = gn_openexr_parts(file, &part_count);
    const bool ok = check_parts(parts, part_count, error) &&
                    gn_exr_choose_layer(parts, part_count, &layer, error) &&
                    read_layer(file, &parts[layer.part], layer, stored, error);
    gn_openexr_close(&file);
    return ok;
}
