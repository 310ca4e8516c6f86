/* Filters the levels of a mipmapped texture, each on its own, but only the tiles that are seen, each once,
 * and only so much at a time. Use it from one thread at a time. */
#pragma once

#include "core/filter/recipe.h"

enum { GN_TILE_TEXELS = 32, GN_MAX_LEVELS = 15 };

typedef struct {
    gn_image image;
    int columns, rows;
    uint8_t *tiles; /* the state of each */
    int wanted, unfiltered;
} gn_cached_level;

/* Zeroed, it is empty. */
typedef struct {
    gn_recipe recipe;
    gn_texture texture;
    int level_count;
    gn_cached_level levels[GN_MAX_LEVELS];

    gn_filter_run *run;
    int level;       /* of the part that is in hand, or was last finished */
    gn_rect part;    /* in texels */
    gn_image result; /* its filtered texels */
} gn_tile_cache;

/* The texture's image is borrowed as the first level. Each further one is half the size, rounded down, and
 * the caller fills its image. */
bool gn_tile_cache_init(gn_tile_cache *cache, const gn_recipe *recipe, const gn_texture *texture,
                        gn_error *error);
void gn_tile_cache_free(gn_tile_cache *cache);

/* Asks for what trilinear filtering reads within so many texels of a place. */
void gn_tile_cache_want(gn_tile_cache *cache, vec2s uv, float level, int margin);
void gn_tile_cache_forget_wants(gn_tile_cache *cache);

bool gn_tile_cache_is_busy(const gn_tile_cache *cache);
bool gn_tile_cache_is_complete(const gn_tile_cache *cache);

/* Works on the coarsest level that has wants, until a part is `finished` or the budget (see
 * gn_filter_run_advance) is used up. The cache must be busy. */
bool gn_tile_cache_work(gn_tile_cache *cache, double *budget, bool *finished, gn_error *error);
