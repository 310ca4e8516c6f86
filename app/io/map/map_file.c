#include "io/map/map_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/threads.h"
#include "io/file.h"
#include "io/image_file.h"
#include "io/map/cube_map.h"
#include "io/map/openexr.h"
#include "io/map/stored_map.h"

bool gn_is_map_name(const char *path) {
    return gn_path_ends_with(path, ".exr") || gn_path_ends_with(path, ".hdr");
}

/* Tells the formats apart by their first bytes. Radiance's are followed by any program's name. */
static bool decode(gn_cursor *cursor, gn_stored_map *stored, gn_error *error) {
    char magic[4] = "";
    gn_cursor_read(cursor, magic, sizeof magic);
    cursor->position = 0;
    if (memcmp(magic, "v/1\x01", 4) == 0)
        return gn_exr_read(cursor, stored, error);
    if (memcmp(magic, "#?", 2) == 0)
        return gn_radiance_read(cursor, stored, error);
    if (cursor->system_error)
        return gn_cursor_fail(cursor, "header", error);
    return gn_fail(error, "%s", cursor->size ? "not an OpenEXR or Radiance HDR file" : "the file is empty");
}

typedef struct {
    const gn_map *map;
    mat3s matrix;
    float minimum;
} conversion;

static void convert_row(void *context, int row) {
    const conversion work = *(const conversion *)context;
    for (vec3s *texel = gn_map_at(work.map, 0, row), *end = texel + work.map->width; texel < end; texel++)
        *texel = glms_vec3_clamp(glms_mat3_mulv(work.matrix, *texel), work.minimum, GN_BRIGHTEST);
}

/* Brings light to Rec. 709, where it cannot be negative. Other values need not be colours, so they stay as
 * they are unless the file says that they are XYZ. */
static bool convert_colours(const gn_stored_map *stored, bool is_light, gn_error *error) {
    if (!is_light && !gn_primaries_are_xyz(&stored->primaries))
        return true;
    if (stored->is_colourless)
        return gn_fail(error, "it holds only depth or alpha, and no light");
    conversion work = {
        .map = &stored->map, .matrix = glms_mat3_identity(), .minimum = is_light ? 0 : -GN_BRIGHTEST};
    if (!gn_primaries_match(&stored->primaries, &GN_REC709_PRIMARIES))
        gn_primaries_to_rec709(&stored->primaries, work.matrix.raw);
    gn_parallel_for(stored->map.height, convert_row, &work, (gn_progress){0});
    return true;
}

static bool has_sphere_shape(const gn_map *map) {
    return abs(map->width - 2 * map->height) <= 1;
}

static bool refuse_shape(const gn_map *map, gn_error *error) {
    return gn_fail(error, "%d x %d is not a latitude-longitude map, which is twice as wide as it is high",
                   map->width, map->height);
}

/* Leaves a latitude-longitude map of square texels in `stored`, or fails if it is no map of the sphere. */
static bool project(gn_stored_map *stored, gn_error *error) {
    gn_map *map = &stored->map, projected = {0};
    const float shown_shape = stored->pixel_aspect * (float)map->width / (float)map->height;
    bool ok;
    if (stored->projection == GN_PROJECTION_CUBE)
        ok = gn_map_from_cube(map, &projected, error);
    else if (has_sphere_shape(map))
        return true;
    else if (stored->projection == GN_PROJECTION_LAT_LONG ||
             (stored->pixel_aspect != 1 && fabsf(shown_shape - 2) < 0.01f))
        ok = gn_map_resampled(map, map->height > map->width / 2 ? map->height : map->width / 2, &projected,
                              error);
    else
        return refuse_shape(map, error);
    gn_map_free(map);
    *map = projected;
    return ok;
}

/* What a file of floats is wanted for. */
typedef enum { AS_SKY, AS_RELIEF, AS_VALUES } purpose;

/* `alpha` may be NULL. The caller frees it even after failure. */
static bool read_floats(const char *path, purpose use, gn_map *map, gn_map *alpha, gn_error *error) {
    *map = (gn_map){0};
    size_t size = 0;
    const int descriptor = gn_file_open(path, &size, error);
    if (descriptor < 0)
        return false;
    gn_cursor cursor = {.descriptor = descriptor, .size = size};
    gn_stored_map stored = {.wants_alpha = alpha != NULL};
    const bool ok = decode(&cursor, &stored, error) && convert_colours(&stored, use == AS_SKY, error) &&
                    (use == AS_VALUES || project(&stored, error));
    close(descriptor);
    if (!ok)
        gn_map_free(&stored.map);
    *map = stored.map;
    if (alpha)
        *alpha = stored.alpha;
    return ok || gn_fail_in(error, path);
}

bool gn_sky_read(const char *path, gn_map *sky, gn_error *error) {
    return read_floats(path, AS_SKY, sky, NULL, error);
}

bool gn_relief_read(const char *path, gn_map *relief, gn_error *error) {
    return read_floats(path, AS_RELIEF, relief, NULL, error);
}

static bool check_side(const char *path, int width, int height, int max_side, gn_error *error) {
    return (width <= max_side && height <= max_side) ||
           gn_fail(error, "%s: %d x %d is over the limit of %d pixels a side; scale it down", path, width,
                   height, max_side);
}

static bool read_image(const char *path, bool is_srgb, int max_side, gn_map *map, gn_error *error) {
    gn_photo photo;
    *map = (gn_map){0};
    bool ok = gn_photo_read(path, (gn_photo_request){.max_side = max_side, .is_data = !is_srgb},
                            (gn_listener){0}, &photo, error) &&
              gn_map_decode(&photo.image, is_srgb, map, error);
    gn_image_free(&photo.image);
    return ok;
}

bool gn_globe_texture_read(const char *path, gn_map *texture, gn_error *error) {
    if (!read_image(path, true, GN_IMAGE_MAX_SIDE, texture, error))
        return false;
    if (has_sphere_shape(texture))
        return true;
    refuse_shape(texture, error);
    gn_map_free(texture);
    return gn_fail_in(error, path);
}

bool gn_mask_read(const char *path, gn_map *mask, gn_error *error) {
    return read_image(path, false, GN_IMAGE_MAX_SIDE, mask, error);
}

bool gn_values_read(const char *path, int max_side, gn_map *values, gn_error *error) {
    return gn_is_map_name(path) ? gn_floats_read(path, max_side, values, NULL, error)
                                : read_image(path, false, max_side, values, error);
}

bool gn_floats_read(const char *path, int max_side, gn_map *values, gn_map *alpha, gn_error *error) {
    if (read_floats(path, AS_VALUES, values, alpha, error) &&
        check_side(path, values->width, values->height, max_side, error))
        return true;
    gn_map_free(values);
    return false;
}

bool gn_map_write(const char *path, const gn_map *map, gn_error *error) {
    const gn_exr_picture floats = {.width = map->width,
                                   .height = map->height,
                                   .channel_count = 3,
                                   .samples = map->texels,
                                   .pixel_stride = sizeof(vec3s),
                                   .channel_stride = sizeof(float)};
    return gn_openexr_write(path, &floats, error);
}

bool gn_half_picture_write(const char *path, const gn_half_picture *picture, gn_error *error) {
    const gn_exr_picture planes = {.width = picture->width,
                                   .height = picture->height,
                                   .channel_count = picture->channel_count,
                                   .is_half = true,
                                   .samples = picture->halves,
                                   .pixel_stride = sizeof(uint16_t),
                                   .channel_stride =
                                       sizeof(uint16_t) * (size_t)picture->width * (size_t)picture->height};
    return gn_openexr_write(path, &planes, error);
}

static bool write_any(const char *path, bool as_srgb, const gn_map *map, gn_error *error) {
    if (gn_path_ends_with(path, ".exr"))
        return gn_map_write(path, map, error);
    gn_image image;
    if (!gn_image_alloc(&image, map->width, map->height, error))
        return false;
    gn_map_encode(map, as_srgb, (gn_rect){0, 0, map->width, map->height}, &image);
    bool ok = gn_image_write(path, &image, error);
    gn_image_free(&image);
    return ok;
}

bool gn_picture_write(const char *path, const gn_map *map, gn_error *error) {
    return write_any(path, true, map, error);
}

bool gn_values_write(const char *path, const gn_map *values, gn_error *error) {
    return write_any(path, false, values, error);
}
