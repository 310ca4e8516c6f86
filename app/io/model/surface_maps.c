#include "io/model/surface_maps.h"

#include <stdlib.h>

#include <xxhash.h>

#include "io/model/companions.h"
#include "io/model/texture_file.h"

enum { BLUE, GREEN, RED, ALPHA }; /* This is the order of a pixel's bytes. */

/* No format says how deep a map of heights is. White stands this share of the map's width above black. */
static const float RELIEF = 0.01f;

static bool find(const gn_import *import, const gn_surface *surface, gn_map_role role, gn_path *path) {
    const char *name = surface->maps[role].name;
    return (surface->naming_path && gn_companion_find(surface->naming_path, name, path)) ||
           gn_companion_find(import->path, name, path);
}

bool gn_surface_map_exists(const gn_import *import, const gn_surface *surface, gn_map_role role) {
    gn_path path;
    return surface->maps[role].embedded || find(import, surface, role, &path);
}

static bool read_map(const gn_map_recipe *recipe, gn_map_role role, int max_side, gn_image *image,
                     gn_error *error) {
    const gn_surface_map *map = &recipe->surface->maps[role];
    gn_path path;
    gn_bytes bytes = {0};
    if (map->embedded)
        return gn_texture_decode(map->embedded, map->embedded_size, max_side, image, error);
    const bool ok = (find(recipe->import, recipe->surface, role, &path) || gn_fail(error, "not found")) &&
                    gn_file_read(path.text, GN_MAX_MODEL_FILE_SIZE, &bytes, error) &&
                    gn_texture_decode(bytes.data, bytes.size, max_side, image, error);
    free(bytes.data);
    return ok;
}

static uint8_t to_byte(float share) {
    return (uint8_t)(255 * gn_share(share) + 0.5f);
}

static int level_of(const uint8_t *pixel, char channel) {
    const char *order = "bgrm", *place = channel ? strchr(order, channel) : NULL;
    return place ? pixel[place - order] : (int)(gn_pixel_luma(pixel) + 0.5f);
}

/* Lists what each of a map's levels becomes. */
static void tabulate(const gn_surface *surface, gn_map_role role, uint8_t table[256]) {
    for (int level = 0; level < 256; level++) {
        const float value = surface->maps[role].base + surface->maps[role].gain * (float)level / 255;
        table[level] =
            to_byte(role == GN_MAP_EXPONENT ? gn_roughness_of_exponent(value * surface->exponent) : value);
    }
}

static bool is_grey(const gn_image *image) {
    enum { NOISE = 6 }; /* JPEG's chroma strays this far. */
    int64_t coloured = 0;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            const uint8_t *pixel = gn_image_at(image, x, y);
            coloured += abs(pixel[RED] - pixel[GREEN]) > NOISE || abs(pixel[BLUE] - pixel[GREEN]) > NOISE;
        }
    return 20 * coloured <= (int64_t)image->width * image->height;
}

static float height_at(const gn_image *heights, const gn_surface_map *map, int x, int y) {
    const uint8_t *pixel = gn_image_at(heights, gn_wrapped(x, map->wrap[0], heights->width),
                                       gn_wrapped(y, map->wrap[1], heights->height));
    return map->gain * (float)level_of(pixel, map->channel) / 255;
}

/* Green points up the picture, as in glTF. */
static void normals_from_heights(const gn_image *heights, const gn_surface_map *map, gn_image *normals) {
    const float gain = RELIEF * (float)heights->width / 2;
    for (int y = 0; y < heights->height; y++)
        for (int x = 0; x < heights->width; x++) {
            const vec3s normal = gn_unit(
                gn_vec3(gain * (height_at(heights, map, x - 1, y) - height_at(heights, map, x + 1, y)),
                        gain * (height_at(heights, map, x, y + 1) - height_at(heights, map, x, y - 1)), 1));
            for (int c = 0; c < 3; c++)
                gn_image_at(normals, x, y)[RED - c] = to_byte(normal.raw[c] / 2 + 0.5f);
        }
}

/* An opacity map is read by its alpha if it has any, or if it is also the colour's picture. */
static char channel_for(const gn_surface *surface, gn_map_role role, const gn_image *source) {
    const gn_surface_map *map = &surface->maps[role];
    const char *colour_name = surface->maps[GN_MAP_COLOUR].name;
    if (map->channel || role != GN_MAP_OPACITY)
        return map->channel;
    const bool is_shared = colour_name && strcmp(colour_name, map->name) == 0;
    return is_shared || gn_alpha_of(source) != GN_ALPHA_OPAQUE ? 'm' : 'l';
}

/* Writes one map into its channels of the texture, which is at least as large. */
static void pour(const gn_surface *surface, gn_map_role role, const gn_image *source, gn_image *texture) {
    const bool is_colour =
        role == GN_MAP_COLOUR || role == GN_MAP_EMISSION || role == GN_MAP_NORMAL || role == GN_MAP_SHEEN;
    const int target = role == GN_MAP_METALLIC                               ? BLUE
                       : role == GN_MAP_ROUGHNESS || role == GN_MAP_EXPONENT ? GREEN
                                                                             : ALPHA;
    const char channel = channel_for(surface, role, source);
    uint8_t table[256];
    tabulate(surface, role, table);
    for (int y = 0; y < texture->height; y++)
        for (int x = 0; x < texture->width; x++) {
            const uint8_t *from =
                gn_image_at(source, x * source->width / texture->width, y * source->height / texture->height);
            uint8_t *to = gn_image_at(texture, x, y);
            if (is_colour)
                to[BLUE] = table[from[BLUE]], to[GREEN] = table[from[GREEN]], to[RED] = table[from[RED]];
            else
                to[target] = table[level_of(from, channel)];
        }
}

bool gn_map_recipe_make(const void *context, int max_side, gn_image *image, gn_error *error) {
    const gn_map_recipe *recipe = context;
    const gn_map_role roles[2] = {recipe->first, recipe->second};
    gn_image sources[2] = {0};
    bool ok = true;
    for (int i = 0; ok && i < 2; i++)
        ok = roles[i] == GN_SURFACE_MAPS || read_map(recipe, roles[i], max_side, &sources[i], error);
    ok = ok && gn_image_alloc(image, gn_max(sources[0].width, sources[1].width),
                              gn_max(sources[0].height, sources[1].height), error);
    if (ok)
        memset(image->pixels, 255, (size_t)image->stride * (size_t)image->height);
    for (int i = 0; i < 2; i++) {
        if (ok && roles[i] == GN_MAP_NORMAL && is_grey(&sources[i]))
            normals_from_heights(&sources[i], &recipe->surface->maps[GN_MAP_NORMAL], image);
        else if (ok && sources[i].pixels)
            pour(recipe->surface, roles[i], &sources[i], image);
        gn_image_free(&sources[i]);
    }
    return ok;
}

uint64_t gn_map_recipe_key(const gn_map_recipe *recipe) {
    const gn_map_role roles[2] = {recipe->first, recipe->second};
    uint64_t key = 0;
    for (int i = 0; i < 2; i++) {
        if (roles[i] == GN_SURFACE_MAPS)
            continue;
        const gn_surface_map *map = &recipe->surface->maps[roles[i]];
        gn_path path;
        const char *name =
            !map->embedded && find(recipe->import, recipe->surface, roles[i], &path) ? path.text : map->name;
        const float options[] = {(float)roles[i], map->channel, map->base, map->gain,
                                 roles[i] == GN_MAP_EXPONENT ? recipe->surface->exponent : 0};
        key = XXH3_64bits_withSeed(options, sizeof options, XXH3_64bits_withSeed(name, strlen(name), key));
    }
    return key;
}
