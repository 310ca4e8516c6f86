#include "core/filter/tile_cache.h"

#include <stdlib.h>

enum { UNSEEN, REQUESTED, FILTERED };

/* Neighbouring tiles are filtered together, to share their margins. */
enum { TILE = GN_TILE_TEXELS, BLOCK_TILES = 4 };

bool gn_tile_cache_init(gn_tile_cache *cache, const gn_recipe *recipe, const gn_texture *texture,
                        gn_error *error) {
    *cache = (gn_tile_cache){.recipe = *recipe, .texture = *texture};
    const int width = texture->image->width, height = texture->image->height;
    for (int i = 0; width >> i || height >> i; i++) {
        gn_cached_level *level = &cache->levels[cache->level_count++];
        if (i == 0)
            level->image = *texture->image;
        else if (!gn_image_alloc(&level->image, gn_max(width >> i, 1), gn_max(height >> i, 1), error))
            return false;
        level->columns = (level->image.width + TILE - 1) / TILE;
        level->rows = (level->image.height + TILE - 1) / TILE;
        level->unfiltered = level->columns * level->rows;
        if (!(level->tiles = gn_alloc((size_t)level->unfiltered, 1, error)))
            return false;
    }
    return true;
}

void gn_tile_cache_free(gn_tile_cache *cache) {
    gn_filter_run_destroy(&cache->run);
    gn_image_free(&cache->result);
    for (int i = 0; i < cache->level_count; i++) {
        free(cache->levels[i].tiles);
        if (i > 0)
            gn_image_free(&cache->levels[i].image);
    }
    *cache = (gn_tile_cache){0};
}

static void set_state(gn_cached_level *level, int tile, uint8_t state) {
    if (level->tiles[tile] == FILTERED)
        return;
    level->requested += (state == REQUESTED) - (level->tiles[tile] == REQUESTED);
    level->unfiltered -= state == FILTERED;
    level->tiles[tile] = state;
}

void gn_tile_cache_request(gn_tile_cache *cache, vec2s uv, float level, int margin) {
    const float last = (float)(cache->level_count - 1),
                slack = 0.25f; /* Drivers differ in how they round the level. */
    const int finest = (int)fminf(fmaxf(level - slack, 0), last),
              coarsest = (int)ceilf(fminf(fmaxf(level + slack, 0), last));
    for (gn_cached_level *it = cache->levels + finest; it <= cache->levels + coarsest; it++) {
        if (it->requested == it->unfiltered)
            continue;
        const int sizes[] = {it->image.width, it->image.height};
        int tiles[2][3];
        for (int axis = 0; axis < 2; axis++) {
            int middle = gn_wrapped_texel(uv.raw[axis], cache->texture.wrap[axis], sizes[axis]);
            for (int i = 0; i < 3; i++)
                tiles[axis][i] =
                    gn_wrapped(middle + (i - 1) * margin, cache->texture.wrap[axis], sizes[axis]) / TILE;
        }
        for (int i = 0; i < 9; i++)
            set_state(it, tiles[1][i / 3] * it->columns + tiles[0][i % 3], REQUESTED);
    }
}

void gn_tile_cache_clear_requests(gn_tile_cache *cache) {
    for (gn_cached_level *level = cache->levels; level < cache->levels + cache->level_count; level++)
        for (int tile = 0; level->requested; tile++)
            set_state(level, tile, UNSEEN);
}

static int coarsest_requested(const gn_tile_cache *cache) {
    int level = cache->level_count - 1;
    while (level >= 0 && !cache->levels[level].requested)
        level--;
    return level;
}

bool gn_tile_cache_is_busy(const gn_tile_cache *cache) {
    return cache->run || coarsest_requested(cache) >= 0;
}

bool gn_tile_cache_is_complete(const gn_tile_cache *cache) {
    for (int i = 0; i < cache->level_count; i++)
        if (cache->levels[i].unfiltered)
            return false;
    return true;
}

/* Returns the bounds, in tiles, of the requested tiles in the first block that has any. */
static gn_rect next_tiles(const gn_cached_level *level) {
    int first = 0;
    while (level->tiles[first] != REQUESTED)
        first++;
    const int left = first % level->columns / BLOCK_TILES * BLOCK_TILES, top = first / level->columns;
    gn_rect tiles = {0};
    for (int y = top; y < gn_min(top + BLOCK_TILES, level->rows); y++)
        for (int x = left; x < gn_min(left + BLOCK_TILES, level->columns); x++)
            if (level->tiles[y * level->columns + x] == REQUESTED)
                tiles = gn_rect_union(tiles, (gn_rect){x, y, x + 1, y + 1});
    return tiles;
}

static bool start_part(gn_tile_cache *cache, gn_error *error) {
    const gn_cached_level *level = &cache->levels[cache->level = coarsest_requested(cache)];
    gn_rect tiles = gn_recipe_is_global(&cache->recipe) ? (gn_rect){0, 0, level->columns, level->rows}
                                                        : next_tiles(level),
            *part = &cache->part;
    *part = (gn_rect){TILE * tiles.left, TILE * tiles.top, gn_min(TILE * tiles.right, level->image.width),
                      gn_min(TILE * tiles.bottom, level->image.height)};
    gn_texture texture = cache->texture;
    texture.image = &level->image;
    gn_image_free(&cache->result);
    return gn_image_alloc(&cache->result, part->right - part->left, part->bottom - part->top, error) &&
           (cache->run = gn_filter_run_start(&cache->recipe, &texture, *part, error));
}

bool gn_tile_cache_work(gn_tile_cache *cache, double *budget, bool *finished, gn_error *error) {
    if (!cache->run && !start_part(cache, error))
        return false;
    if (!(*finished = gn_filter_run_advance(cache->run, budget, &cache->result)))
        return true;
    gn_filter_run_destroy(&cache->run);
    gn_cached_level *level = &cache->levels[cache->level];
    for (int y = cache->part.top; y < cache->part.bottom; y += TILE)
        for (int x = cache->part.left; x < cache->part.right; x += TILE)
            set_state(level, y / TILE * level->columns + x / TILE, FILTERED);
    return true;
}
