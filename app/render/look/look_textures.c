#include "render/look/look_textures.h"

#include <stdlib.h>
#include <string.h>

#include "core/filter/tile_cache.h"
#include "core/math/sampling.h"

enum {
    MAX_ENTRIES = 1024,      /* Any more textures stay unfiltered. */
    CELL_TEXELS = 8,         /* Survey samples this close together count as one. */
    COARSE_TEXELS = 64 * 64, /* A level up to this size is filtered whole, before any other. */
    KNOWN_CELLS = 1 << 15
};

/* These are the efforts of a millisecond of the budget's work and of uploading one texel, in the units of
 * gn_filter_run_advance. */
static const double EFFORT_PER_MS = 0.85e6, UPLOAD_EFFORT = 3;

/* A survey takes about this many samples, with a budget and without one. */
static const float QUICK_SAMPLES = 1e4f, THOROUGH_SAMPLES = 2e5f;

/* A texture under one recipe. It owns its parts, and a zeroed one is empty. */
typedef struct {
    gn_tile_cache cache;
    /* A level gets this copy once it has a filtered tile. The other tiles are as they were. */
    gn_image results[GN_MAX_LEVELS];
    GLuint texture; /* It holds the levels from `top` on, and is 0 until one is ready. */
    int top;
} version;

/* One texture in one channel. The second version is for the focus. */
typedef struct gn_filtered_texture {
    struct gn_filtered_texture *next;
    gn_model_textures *owner;
    const gn_image *image; /* This is the model's own texture, which is borrowed. */
    gn_texture_use use;
    gn_channel channel;
    uint32_t recipe_revision; /* It is filtered with this revision of the channel's recipes. */
    uint32_t serial;          /* No two entries ever have the same. */
    int id;                   /* This is its position in this frame's list, counted from 1. */
    version versions[2];
    bool seen; /* A survey has found it, and its caches are set up. */
} entry;

struct gn_texture_pass {
    gn_recipe recipes[GN_CHANNELS][2];
    uint32_t recipe_revisions[GN_CHANNELS], last_serial;
    entry *entries[MAX_ENTRIES]; /* This frame's models own these entries. */
    int count;
    uint32_t
        surveyed[MAX_ENTRIES]; /* The ids in the pending survey stand for the entries of these serials. */
    gn_survey survey;
    int surveys; /* This counts the surveys, to shift their grid. */
    bool survey_is_urgent;
    uint32_t known_cells[KNOWN_CELLS]; /* These hash the cells whose tiles have been requested. */
    gn_filtering_report report;
};

gn_texture_pass *gn_texture_pass_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_texture_pass), error);
}

void gn_texture_pass_destroy(gn_texture_pass **pass) {
    if (*pass)
        gn_survey_free(&(*pass)->survey);
    free(*pass);
    *pass = NULL;
}

static void drop(entry **link) {
    entry *old = *link;
    *link = old->next;
    old->owner->revision++;
    for (version *each = old->versions; each < old->versions + 2; each++) {
        glDeleteTextures(1, &each->texture);
        gn_tile_cache_free(&each->cache);
        for (int level = 0; level < GN_MAX_LEVELS; level++)
            gn_image_free(&each->results[level]);
    }
    free(old);
}

void gn_model_textures_free(gn_model_textures *textures) {
    while (textures->first)
        drop(&textures->first);
}

static void take_recipes(gn_texture_pass *pass, const gn_look *look) {
    static const gn_recipe NONE = {0};
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        const bool has_focus =
            look && look->focus.by != GN_FOCUS_NONE && (int)channel < GN_COUNT(look->focus.recipes);
        const gn_recipe *recipes[2] = {look ? &look->recipes[channel] : &NONE,
                                       has_focus ? &look->focus.recipes[channel] : &NONE};
        for (int i = 0; i < 2; i++)
            if (!gn_recipes_equal(recipes[i], &pass->recipes[channel][i])) {
                pass->recipes[channel][i] = *recipes[i];
                pass->recipe_revisions[channel]++;
            }
    }
}

static void list_entry(gn_texture_pass *pass, entry *it) {
    const bool is_listed = it->id > 0 && it->id <= pass->count && pass->entries[it->id - 1] == it;
    if (!is_listed) {
        pass->entries[pass->count++] = it;
        it->id = pass->count;
    }
}

/* Lists the entries of this frame's models, and drops the stale ones. */
static void list_entries(gn_texture_pass *pass, const gn_texture_job *job) {
    pass->count = 0;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        for (entry **link = &job->textures[row]->first; *link;) {
            if ((*link)->recipe_revision != pass->recipe_revisions[(*link)->channel]) {
                drop(link);
                continue;
            }
            list_entry(pass, *link);
            link = &(*link)->next;
        }
}

static bool matches(const entry *it, const gn_texture_use *use, gn_channel channel) {
    return it->channel == channel && it->use.number == use->number && it->use.wrap[0] == use->wrap[0] &&
           it->use.wrap[1] == use->wrap[1];
}

GLuint gn_look_texture(const gn_model_textures *textures, const gn_gpu_mesh *mesh, const gn_texture_use *use,
                       gn_channel channel, bool in_focus) {
    const entry *it = textures->first;
    while (it && !matches(it, use, channel))
        it = it->next;
    return it && it->versions[in_focus].texture ? it->versions[in_focus].texture
                                                : mesh->textures[use->number - 1];
}

/* Returns the texture's entry, or NULL if it needs no filtering or there is no room for it. */
static const entry *find_or_add(gn_texture_pass *pass, gn_model_textures *textures, const gn_gpu_mesh *mesh,
                                const gn_texture_use *use, gn_channel channel) {
    if (!use->number || pass->recipes[channel][0].count + pass->recipes[channel][1].count == 0)
        return NULL;
    entry **link = &textures->first;
    while (*link && !matches(*link, use, channel))
        link = &(*link)->next;
    if (!*link && pass->count < MAX_ENTRIES && (*link = gn_alloc(1, sizeof **link, NULL))) {
        **link = (entry){.owner = textures,
                         .image = &mesh->mesh->textures[use->number - 1],
                         .use = *use,
                         .channel = channel,
                         .recipe_revision = pass->recipe_revisions[channel],
                         .serial = ++pass->last_serial};
        list_entry(pass, *link);
        pass->survey_is_urgent = true;
    }
    return *link;
}

/* Gives the ids of one material's textures, or 0 for each that is not filtered. Returns whether any of them
 * has texels left to filter. */
static bool ids_of(gn_texture_pass *pass, const gn_texture_job *job, int row, int material,
                   int ids[GN_CHANNELS]) {
    const gn_drawn *drawn = &job->drawn[row];
    const bool shows[GN_CHANNELS] = {
        [GN_CHANNEL_COLOUR] =
            !gn_coating_on(&drawn->instance.coating, drawn->mesh->mesh, material)->paint.has_colour,
        [GN_CHANNEL_NORMAL] = true,
        [GN_CHANNEL_OCCLUSION] = job->look->shading.occlusion > 0};
    bool unfinished = false;
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        const gn_texture_use use = gn_material_channel(&drawn->mesh->mesh->materials[material], channel);
        const entry *it =
            shows[channel] ? find_or_add(pass, job->textures[row], drawn->mesh, &use, channel) : NULL;
        ids[channel] = it ? it->id : 0;
        unfinished |= it && (!it->seen || !gn_tile_cache_is_complete(&it->versions[0].cache) ||
                             !gn_tile_cache_is_complete(&it->versions[1].cache));
    }
    return unfinished;
}

/* Marks the rows that have texels left to filter, and returns the ideal pixels around them. */
static gn_rect find_unfinished(gn_texture_pass *pass, const gn_texture_job *job,
                               bool unfinished[GN_MAX_ROWS]) {
    gn_rect part = {0};
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        int ids[GN_CHANNELS];
        for (int m = 0; m < job->drawn[row].mesh->mesh->material_count; m++)
            unfinished[row] |= ids_of(pass, job, row, m, ids);
        part = unfinished[row] ? gn_rect_union(part, job->drawn[row].rect) : part;
    }
    return part;
}

static bool draw_survey(gn_texture_pass *pass, const gn_texture_job *job, const bool unfinished[GN_MAX_ROWS],
                        gn_rect part, gn_error *error) {
    const float area = (float)(part.right - part.left) * (float)(part.bottom - part.top);
    const int step = (int)sqrtf(area / (job->budget ? QUICK_SAMPLES : THOROUGH_SAMPLES)) + 1;
    part.left -= pass->surveys % step; /* The grid shifts, so that in time it samples every pixel. */
    part.top -= pass->surveys++ / step % step;
    for (int i = 0; i < MAX_ENTRIES; i++)
        pass->surveyed[i] = i < pass->count ? pass->entries[i]->serial : 0;
    gn_survey_begin(&pass->survey, job->lens, part, step);
    bool ok = true;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        const gn_drawn *drawn = &job->drawn[row];
        for (int m = 0; ok && unfinished[row] && m < drawn->mesh->mesh->material_count; m++) {
            int ids[GN_CHANNELS];
            ids_of(pass, job, row, m, ids);
            ok = gn_survey_draw(&pass->survey, drawn->mesh, drawn->detail_level, m,
                                &drawn->mesh->mesh->materials[m], ids, drawn->clip_from_mesh, error);
        }
    }
    gn_survey_end(&pass->survey);
    return ok;
}

/* One reading of a survey. */
typedef struct {
    gn_texture_pass *pass;
    gn_error *error;
    bool ok;
} reading;

static bool open_entry(const gn_texture_pass *pass, entry *it, gn_error *error) {
    const gn_texture texture = {.image = it->image,
                                .wrap = {it->use.wrap[0], it->use.wrap[1]},
                                .holds_normals = it->channel == GN_CHANNEL_NORMAL};
    for (int i = 0; i < 2; i++) {
        const gn_recipe *recipe = &pass->recipes[it->channel][i];
        gn_tile_cache *cache = &it->versions[i].cache;
        gn_tile_cache_free(cache);
        if (recipe->count &&
            !gn_tile_cache_init(cache, recipe, &texture, it->channel == GN_CHANNEL_COLOUR, error)) {
            gn_tile_cache_free(cache);
            return false;
        }
    }
    it->seen = true;
    return true;
}

/* Requests the tiles around one sample of the survey, unless that has been done for its cell and level. */
static void request_tiles(void *context, const gn_survey_sample *seen) {
    reading *work = context;
    gn_texture_pass *pass = work->pass;
    const int id = (int)seen->id;
    if (id < 1 || id > pass->count || !(fabsf(seen->uv.x) + fabsf(seen->uv.y) + fabsf(seen->level) < 1e5f))
        return;
    entry *it = pass->entries[id - 1];
    if (it->serial != pass->surveyed[id - 1] || !work->ok ||
        (!it->seen && !(work->ok = open_entry(pass, it, work->error))))
        return;
    const gn_image *image = it->image;
    const int half_levels = gn_clamp((int)(2 * seen->level + 2.5f) - 2, -1, 2 * GN_MAX_LEVELS),
              shift = gn_max(half_levels / 2 - 1, 0);

    uint32_t column = (uint32_t)(int64_t)(seen->uv.x * (float)image->width) / CELL_TEXELS >> shift,
             row = (uint32_t)(int64_t)(seen->uv.y * (float)image->height) / CELL_TEXELS >> shift,
             key = gn_hash(gn_hash(column + (it->serial << 20)) + row + ((uint32_t)half_levels << 24)),
             *known = &pass->known_cells[key % KNOWN_CELLS];
    for (int i = 0; i < 2 && *known != key; i++)
        if (it->versions[i].cache.level_count)
            gn_tile_cache_request(&it->versions[i].cache, seen->uv, seen->level,
                                  gn_min(CELL_TEXELS + 2 * pass->survey.step_px, GN_TILE_TEXELS));
    *known = key;
}

static bool is_busy(const entry *it) {
    return gn_tile_cache_is_busy(&it->versions[0].cache) || gn_tile_cache_is_busy(&it->versions[1].cache);
}

/* Replaces the requests with the survey's, so that tiles that have left the view are not filtered. */
static bool read_survey(gn_texture_pass *pass, gn_error *error) {
    bool had_requests = false, is_current = true;
    for (int i = 0; i < pass->count; i++) {
        had_requests |= is_busy(pass->entries[i]);
        is_current &= pass->entries[i]->serial == pass->surveyed[i];
        for (int which = 0; which < 2; which++)
            gn_tile_cache_clear_requests(&pass->entries[i]->versions[which].cache);
    }
    if (had_requests)
        memset(pass->known_cells, 0, sizeof pass->known_cells);
    reading work = {.pass = pass, .error = error, .ok = true};
    gn_survey_read(&pass->survey, request_tiles, &work);
    for (int i = 0; i < pass->count; i++)
        for (version *each = pass->entries[i]->versions; each < pass->entries[i]->versions + 2; each++)
            if (each->cache.level_count)
                gn_tile_cache_request_coarse(&each->cache, COARSE_TEXELS);
    pass->survey_is_urgent = !is_current;
    return work.ok;
}

/* Keeps the rectangle that the cache has just finished. */
static bool keep_result(version *own, double *effort, gn_error *error) {
    const gn_tile_cache *cache = &own->cache;
    gn_image *result = &own->results[cache->level];
    if (!result->pixels) {
        const gn_image original = cache->levels[cache->level].image;
        if (!gn_image_copy(&original, result, error))
            return false;
        *effort -= UPLOAD_EFFORT * result->width * result->height;
    }
    for (int y = 0; y < cache->result.height; y++)
        memcpy(gn_image_at(result, cache->part.left, cache->part.top + y), gn_image_at(&cache->result, 0, y),
               4 * (size_t)cache->result.width);
    if (own->texture && cache->level >= own->top) {
        glBindTexture(GL_TEXTURE_2D, own->texture);
        gn_gl_upload_at(cache->level - own->top, cache->part.left, cache->part.top, &cache->result);
    }
    return true;
}

/* Replaces the texture with a larger one if a finer level is ready. Levels that nobody has seen closely
 * enough are thus never uploaded. */
static void show_finest(entry *it, version *own, double *effort) {
    const gn_tile_cache *cache = &own->cache;
    const int top = gn_tile_cache_finest_ready(cache);
    if (top >= (own->texture ? own->top : cache->level_count))
        return;
    glDeleteTextures(1, &own->texture);
    own->texture = gn_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
    own->top = top;
    it->owner->revision++;
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    for (int level = top; level < cache->level_count; level++) {
        const gn_image *image =
            own->results[level].pixels ? &own->results[level] : &cache->levels[level].image;
        glTexImage2D(GL_TEXTURE_2D, level - top, cache->is_srgb ? GL_SRGB8_ALPHA8 : GL_RGBA8, image->width,
                     image->height, 0, GL_BGRA, GL_UNSIGNED_BYTE, NULL);
        gn_gl_upload_at(level - top, 0, 0, image);
        *effort -= UPLOAD_EFFORT * image->width * image->height;
    }
}

/* Filters until the effort is spent. With `is_first`, it stops once there is something to show. */
static bool work_on(gn_texture_pass *pass, entry *it, bool is_first, double *effort, gn_error *error) {
    for (version *own = it->versions; own < it->versions + 2; own++) {
        show_finest(it, own, effort);
        while (*effort > 0 && gn_tile_cache_is_busy(&own->cache) && !(is_first && own->texture)) {
            bool finished = false;
            if (!gn_tile_cache_work(&own->cache, effort, &finished, error) ||
                (finished && !keep_result(own, effort, error)))
                return false;
            if (!finished)
                continue;
            show_finest(it, own, effort);
            it->owner->revision++;
            pass->report.texels += (int64_t)own->cache.result.width * own->cache.result.height;
        }
    }
    return true;
}

/* Every texture gets its coarse result before any gets a finer one. */
static bool filter(gn_texture_pass *pass, double *effort, gn_error *error) {
    for (int turn = 0; turn < 2 * pass->count; turn++)
        if (!work_on(pass, pass->entries[turn % pass->count], turn < pass->count, effort, error))
            return false;
    return true;
}

static bool any_is_busy(const gn_texture_pass *pass) {
    bool busy = false;
    for (int i = 0; i < pass->count; i++)
        busy |= is_busy(pass->entries[i]);
    return busy;
}

static bool survey_is_due(const gn_texture_pass *pass, gn_budget *budget) {
    if (budget && pass->survey_is_urgent)
        gn_budget_spend(budget, GN_WORK_SURVEY);
    return !budget || pass->survey_is_urgent || gn_budget_grant(budget, GN_WORK_SURVEY);
}

bool gn_texture_pass_update(gn_texture_pass *pass, const gn_texture_job *job, gn_error *error) {
    take_recipes(pass, job->look);
    list_entries(pass, job);
    pass->report.pending = false;
    if (pass->survey.is_pending && !read_survey(pass, error))
        return false;
    bool unfinished[GN_MAX_ROWS] = {0};
    const gn_rect part = job->look ? find_unfinished(pass, job, unfinished) : (gn_rect){0};
    if (gn_rect_is_empty(part))
        return true;
    if (survey_is_due(pass, job->budget) && !draw_survey(pass, job, unfinished, part, error))
        return false;
    if (!job->budget)
        return read_survey(pass, error) && filter(pass, &(double){INFINITY}, error);
    for (double effort = 0; any_is_busy(pass) && gn_budget_grant(job->budget, GN_WORK_TEXTURE_FILTER);) {
        effort += EFFORT_PER_MS * gn_work_cost_ms(GN_WORK_TEXTURE_FILTER);
        if (!filter(pass, &effort, error))
            return false;
    }
    pass->report.pending = pass->survey_is_urgent || any_is_busy(pass);
    return true;
}

gn_filtering_report gn_texture_pass_report(const gn_texture_pass *pass) {
    return pass->report;
}
