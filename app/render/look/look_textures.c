#include "render/look/look_textures.h"

#include <stdlib.h>
#include <string.h>

#include "core/filter/tile_cache.h"
#include "core/math/sampling.h"

enum {
    MAX_ENTRIES = 1024, /* Any more textures stay unfiltered. */
    CELL_TEXELS = 8,    /* Survey samples this close together count as one. */
    KNOWN_CELLS = 1 << 15
};

/* These are the efforts of one piece of the budget's work and of copying one texel, in the units of
 * gn_filter_run_advance. */
static const double EFFORT_PER_GRANT = 12e6, OPENING_EFFORT = 6;

/* A survey takes about this many samples, with a budget and without one. */
static const float QUICK_SAMPLES = 1e4f, THOROUGH_SAMPLES = 2e5f;

/* One texture in one channel. The second of each pair is for the focus. */
typedef struct gn_filtered_texture {
    struct gn_filtered_texture *next;
    gn_model_textures *owner;
    const gn_image *image; /* This is the model's own texture, which is borrowed. */
    gn_texture_use use;
    gn_channel channel;
    uint32_t recipe_revision; /* It is filtered with this revision of the channel's recipes. */
    uint32_t serial;          /* No two entries ever have the same. */
    int id;                   /* This is its position in this frame's list, counted from 1. */
    GLuint original, filtered[2];
    gn_tile_cache caches[2];
    bool seen, opened; /* A survey has found it, and its levels have been copied for filtering. */
} entry;

struct gn_texture_pass {
    gn_recipe recipes[GN_CHANNELS][2];
    uint32_t recipe_revisions[GN_CHANNELS], last_serial;
    entry *entries[MAX_ENTRIES]; /* This frame's models own these entries. */
    int count;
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
    glDeleteTextures(2, old->filtered);
    for (int i = 0; i < 2; i++)
        gn_tile_cache_free(&old->caches[i]);
    free(old);
}

void gn_model_textures_free(gn_model_textures *textures) {
    while (textures->first)
        drop(&textures->first);
}

static void restart_survey(gn_texture_pass *pass) {
    memset(pass->known_cells, 0, sizeof pass->known_cells);
    pass->survey_is_urgent = true;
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
    return it && it->filtered[in_focus] ? it->filtered[in_focus] : mesh->textures[use->number - 1];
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
                         .serial = ++pass->last_serial,
                         .original = mesh->textures[use->number - 1]};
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
        unfinished |= it && (!it->opened || !gn_tile_cache_is_complete(&it->caches[0]) ||
                             !gn_tile_cache_is_complete(&it->caches[1]));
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
    bool ok = gn_survey_begin(&pass->survey, job->lens, part, step, error);
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        const gn_drawn *drawn = &job->drawn[row];
        for (int m = 0; ok && unfinished[row] && m < drawn->mesh->mesh->material_count; m++) {
            int ids[GN_CHANNELS];
            ids_of(pass, job, row, m, ids);
            ok = gn_survey_draw(&pass->survey, drawn->mesh, drawn->detail_level, m,
                                &drawn->mesh->mesh->materials[m], ids, drawn->clip_from_mesh, error);
        }
    }
    return ok;
}

/* Requests the tiles around one sample of the survey, unless that has been done for its cell and level. */
static void request_tiles(gn_texture_pass *pass, const gn_survey_sample *seen) {
    const int id = (int)seen->id;
    if (id < 1 || id > pass->count || !(fabsf(seen->uv.x) + fabsf(seen->uv.y) + fabsf(seen->level) < 1e5f))
        return;
    entry *it = pass->entries[id - 1];
    const gn_image *image = it->image;
    const int half_levels = gn_clamp((int)(2 * seen->level + 2.5f) - 2, -1, 2 * GN_MAX_LEVELS),
              shift = gn_max(half_levels / 2 - 1, 0);
    it->seen = true;

    uint32_t column = (uint32_t)(int64_t)(seen->uv.x * (float)image->width) / CELL_TEXELS >> shift,
             row = (uint32_t)(int64_t)(seen->uv.y * (float)image->height) / CELL_TEXELS >> shift,
             key = gn_hash(gn_hash(column + (it->serial << 20)) + row + ((uint32_t)half_levels << 24)),
             *known = &pass->known_cells[key % KNOWN_CELLS];
    for (int i = 0; i < 2 && *known != key; i++)
        if (it->filtered[i])
            gn_tile_cache_request(&it->caches[i], seen->uv, seen->level,
                                  gn_min(CELL_TEXELS + 2 * pass->survey.step_px, GN_TILE_TEXELS));
    *known = key;
}

static bool is_busy(const entry *it) {
    return (it->seen && !it->opened) || gn_tile_cache_is_busy(&it->caches[0]) ||
           gn_tile_cache_is_busy(&it->caches[1]);
}

/* Replaces the requests with the survey's, so that tiles that have left the view are not filtered. */
static void read_survey(gn_texture_pass *pass) {
    bool channels[GN_CHANNELS] = {0}, had_requests = false;
    for (entry **it = pass->entries; it < pass->entries + pass->count; it++) {
        had_requests |= is_busy(*it);
        channels[(*it)->channel] = true;

        for (int i = 0; i < 2; i++)
            gn_tile_cache_clear_requests(&(*it)->caches[i]);
    }
    if (had_requests)
        restart_survey(pass);
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        const gn_survey_sample *seen = channels[channel] ? gn_survey_read(&pass->survey, channel) : NULL;
        for (int i = 0; seen && i < pass->survey.width * pass->survey.height; i++)
            if (seen[i].id > 0)
                request_tiles(pass, &seen[i]);
    }
    pass->survey_is_urgent = false;
}

/* Copies the original's mipmap levels, as the filter's input and to be shown until they are filtered. */
static bool open_copy(entry *it, int which, const gn_recipe *recipe, gn_error *error) {
    gn_tile_cache *cache = &it->caches[which];
    gn_texture texture = {.image = it->image,
                          .wrap = {it->use.wrap[0], it->use.wrap[1]},
                          .holds_normals = it->channel == GN_CHANNEL_NORMAL};
    if (!gn_tile_cache_init(cache, recipe, &texture, error))
        return false;
    glBindTexture(GL_TEXTURE_2D, it->original);
    for (int level = 1; level < cache->level_count; level++) {
        glPixelStorei(GL_PACK_ROW_LENGTH, cache->levels[level].image.stride / 4);
        glGetTexImage(GL_TEXTURE_2D, level, GL_BGRA, GL_UNSIGNED_BYTE, cache->levels[level].image.pixels);
    }
    glPixelStorei(GL_PACK_ROW_LENGTH, 0);
    it->filtered[which] = gn_gl_texture(GL_TEXTURE_2D, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    for (int level = 0; level < cache->level_count; level++) {
        const gn_image *image = &cache->levels[level].image;
        glTexImage2D(GL_TEXTURE_2D, level, it->channel == GN_CHANNEL_COLOUR ? GL_SRGB8_ALPHA8 : GL_RGBA8,
                     image->width, image->height, 0, GL_BGRA, GL_UNSIGNED_BYTE, NULL);
        gn_gl_upload_at(level, 0, 0, image);
    }
    return true;
}

static bool open_entry(gn_texture_pass *pass, entry *it, double *effort, gn_error *error) {
    const gn_image *image = it->image;
    it->opened = true;
    restart_survey(pass);
    for (int i = 0; i < 2; i++) {
        const gn_recipe *recipe = &pass->recipes[it->channel][i];
        *effort -= recipe->count ? OPENING_EFFORT * image->width * image->height : 0;
        if (recipe->count && !open_copy(it, i, recipe, error))
            return false;
    }
    return true;
}

static bool work_on(gn_texture_pass *pass, entry *it, double *effort, gn_error *error) {
    if (it->seen && !it->opened)
        return open_entry(pass, it, effort, error);
    for (int i = 0; i < 2; i++)
        for (gn_tile_cache *cache = &it->caches[i]; *effort > 0 && gn_tile_cache_is_busy(cache);) {
            bool finished = false;
            if (!gn_tile_cache_work(cache, effort, &finished, error))
                return false;
            if (!finished)
                continue;
            glBindTexture(GL_TEXTURE_2D, it->filtered[i]);
            gn_gl_upload_at(cache->level, cache->part.left, cache->part.top, &cache->result);
            it->owner->revision++;
            pass->report.texels += (int64_t)cache->result.width * cache->result.height;
        }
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
    bool unfinished[GN_MAX_ROWS] = {0};
    const gn_rect part = job->look ? find_unfinished(pass, job, unfinished) : (gn_rect){0};
    if (gn_rect_is_empty(part))
        return true;
    do {
        if (survey_is_due(pass, job->budget)) {
            if (!draw_survey(pass, job, unfinished, part, error))
                return false;
            read_survey(pass);
        }
        double effort = !job->budget ? INFINITY
                        : any_is_busy(pass) && gn_budget_grant(job->budget, GN_WORK_TEXTURE_FILTER)
                            ? EFFORT_PER_GRANT
                            : 0;
        for (int i = 0; i < pass->count && effort > 0; i++)
            if (!work_on(pass, pass->entries[i], &effort, error))
                return false;
        pass->report.pending = pass->survey_is_urgent || any_is_busy(pass);
    } while (!job->budget && pass->report.pending);
    return true;
}

gn_filtering_report gn_texture_pass_report(const gn_texture_pass *pass) {
    return pass->report;
}
