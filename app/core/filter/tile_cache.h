/* Filters a mipmapped texture lazily, under a budget. Each level is filtered separately, and only the tiles
 * that are requested, each once. Use a cache from one thread at a time. */
#pragma once

#include "core/filter/recipe.h"

enum { GN_TILE_TEXELS = 32, GN_MAX_LEVELS = 15 };

typedef struct {
    gn_image image;            /* Unfiltered texels. */
    int columns, rows;         /* Size in tiles. */
    uint8_t *tiles;            /* State of each tile, which is private. */
    int requested, unfiltered; /* Numbers of tiles that are requested, and that are not yet filtered. */
} gn_cached_level;

/* A zeroed cache is empty. */
typedef struct {
    gn_recipe recipe;
    gn_texture texture;
    bool is_srgb; /* The levels are then averaged in linear light. */
    int level_count;
    int reduced_levels, reduced_rows; /* So many levels have their images, and so many rows of the next. */
    gn_cached_level levels[GN_MAX_LEVELS];
    gn_filter_run *run; /* Run in progress, or NULL. */
    int level;          /* Level of the rectangle that is in progress, or was last finished. */
    gn_rect part;       /* Rectangle in progress or last finished, in its level's texels. */
    gn_image result;    /* Filtered texels of `part`, valid from its finish until the next work. */
} gn_tile_cache;

/* Borrows the texture's image as level 0. Each further level is half the size of the one before, rounded
 * down, and is made by the first work. The caller frees the cache even after failure. */
bool gn_tile_cache_init(gn_tile_cache *cache, const gn_recipe *recipe, const gn_texture *texture,
                        bool is_srgb, gn_error *error);
void gn_tile_cache_free(gn_tile_cache *cache);

/* Requests the tiles that trilinear filtering reads within `margin` texels of `uv`, at a fractional mipmap
 * level. */
void gn_tile_cache_request(gn_tile_cache *cache, vec2s uv, float level, int margin);

/* Requests all of the finest level that has at most this many texels. */
void gn_tile_cache_request_coarse(gn_tile_cache *cache, int texels);
void gn_tile_cache_clear_requests(gn_tile_cache *cache);

/* Returns whether a run is in progress, or a requested tile is waiting. */
bool gn_tile_cache_is_busy(const gn_tile_cache *cache);

/* Returns the finest level that is fit to be shown, or level_count if there is none: it has filtered tiles,
 * and neither it nor a coarser level waits for more. */
int gn_tile_cache_finest_ready(const gn_tile_cache *cache);

/* Returns whether every tile of every level is filtered. */
bool gn_tile_cache_is_complete(const gn_tile_cache *cache);

/* Works on the coarsest level that has requests, until a rectangle is finished or the budget (see
 * gn_filter_run_advance) is used up. Sets `*finished` if `part` and `result` are then ready. The cache must
 * be busy. */
bool gn_tile_cache_work(gn_tile_cache *cache, double *budget, bool *finished, gn_error *error);
