#include "core/filter/tile_cache.h"

#include <stdlib.h>

enum { UNSEEN, REQUESTED, FILTERED };

/* Neighbouring tiles are filtered together, to share their margins. */
enum { TILE = GN_TILE_TEXELS, BLOCK_TILES = 4 };

static const double REDUCING_COST = 8; /* This is the cost of one texel of a further level. */

bool gn_tile_cache_init(gn_tile_cache *cache, const gn_recipe *recipe, const gn_texture *texture,
                        bool is_srgb, gn_error *error) {
    *cache = (gn_tile_cache){.recipe = *recipe, .texture = *texture, .is_srgb = is_srgb, .reduced_levels = 1};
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

void gn_tile_cache_request_coarse(gn_tile_cache *cache, int texels) {
    gn_cached_level *level = cache->levels;
    while (level->image.width * level->image.height > gn_max(texels, 1))
        level++;
    for (int tile = 0; tile < level->columns * level->rows; tile++)
        set_state(level, tile, REQUESTED);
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

int gn_tile_cache_finest_ready(const gn_tile_cache *cache) {
    int index = coarsest_requested(cache) + 1;
    while (index < cache->level_count &&
           cache->levels[index].unfiltered == cache->levels[index].columns * cache->levels[index].rows)
        index++;
    return index;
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
    const gn_cached_level *level = &cache->levels[cache->level];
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

/* Averages the four texels nearest to each one's centre. Squares stand in for sRGB's linear light. */
static void reduce_row(const gn_image *from, const gn_image *to, int y, bool is_srgb) {
    const int top = gn_max(((2 * y + 1) * from->height / to->height - 1) / 2, 0);
    const uint8_t *rows[] = {gn_image_at(from, 0, top),
                             gn_image_at(from, 0, gn_min(top + 1, from->height - 1))};
    for (int x = 0; x < to->width; x++) {
        const int left = 2 * x + (from->width % 2 && 2 * x + 1 > to->width),
                  columns[] = {4 * left, 4 * gn_min(left + 1, from->width - 1)};
        for (int c = 0; c < 4; c++) {
            const bool is_squared = is_srgb && c < 3;
            int sum = 0;
            for (int i = 0; i < 4; i++) {
                const int code = rows[i / 2][columns[i % 2] + c];
                sum += is_squared ? code * code : code;
            }
            gn_image_at(to, x, y)[c] =
                (uint8_t)((is_squared ? sqrtf((float)sum / 4) : (float)sum / 4) + 0.5f);
        }
    }
}

/* Returns whether all the levels have their images. */
static bool reduce(gn_tile_cache *cache, double *budget) {
    while (*budget > 0 && cache->reduced_levels < cache->level_count) {
        const gn_cached_level *level = &cache->levels[cache->reduced_levels];
        reduce_row(&level[-1].image, &level->image, cache->reduced_rows++, cache->is_srgb);
        *budget -= REDUCING_COST * level->image.width;
        if (cache->reduced_rows == level->image.height) {
            cache->reduced_levels++;
            cache->reduced_rows = 0;
        }
    }
    return cache->reduced_levels == cache->level_count;
}

bool gn_tile_cache_work(gn_tile_cache *cache, double *budget, bool *finished, gn_error *error) {
    *finished = false;
    if (!cache->run)
        cache->level = coarsest_requested(cache);
    if (!reduce(cache, budget))
        return true;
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
