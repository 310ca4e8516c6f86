#include "render/look/look_textures.h"

#include <stdlib.h>
#include <string.h>

#include "core/filter/tile_cache.h"
#include "core/math/sampling.h"

enum {
    MAX_ENTRIES = 1024, /* any more textures stay as they are */
    SURVEY_EVERY_FRAMES = 6,
    CELL_TEXELS = 8, /* sightings this close together count as one */
    KNOWN_CELLS = 1 << 15
};

static const double FRAME_BUDGET = 12e6, OPENING_COST = 6; /* of a texel; see gn_filter_run_advance */
static const float QUICK_SAMPLES = 1e4f, PATIENT_SAMPLES = 2e5f;

/* One texture in one channel. The second of each pair is for the focus. */
typedef struct {
    const gn_mesh *mesh;
    gn_texture_use use;
    gn_channel channel;
    GLuint original, filtered[2];
    gn_tile_cache caches[2];
    bool seen, opened;

} entry;

struct gn_look_textures {
    gn_recipe recipes[GN_CHANNELS][2];
    int count;
    entry *entries[MAX_ENTRIES];
    gn_survey survey;
    int surveys, frames_to_survey;
    uint32_t known_cells[KNOWN_CELLS]; /* hashes of those whose tiles have been asked for */
    gn_filtering_report report;
};

gn_look_textures *gn_look_textures_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_look_textures), error);
}

static void survey_anew(gn_look_textures *textures) {
    memset(textures->known_cells, 0, sizeof textures->known_cells);
    textures->frames_to_survey = 0;
}

static void drop(gn_look_textures *textures, int index) {
    entry *old = textures->entries[index];
    glDeleteTextures(2, old->filtered);
    for (int i = 0; i < 2; i++)
        gn_tile_cache_free(&old->caches[i]);
    free(old);
    textures->entries[index] = textures->entries[--textures->count];
    survey_anew(textures);
}

void gn_look_textures_destroy(gn_look_textures **textures) {
    if (!*textures)
        return;
    while ((*textures)->count)
        drop(*textures, 0);
    gn_survey_free(&(*textures)->survey);
    free(*textures);
    *textures = NULL;
}

void gn_look_textures_forget_absent(gn_look_textures *textures, const gn_look *look,
                                    const gn_instance *instances, int count) {
    gn_recipe recipes[GN_CHANNELS][2] = {0};
    for (gn_channel channel = 0; look && channel < GN_CHANNELS; channel++) {
        recipes[channel][0] = look->recipes[channel];
        if (look->focus.by != GN_FOCUS_NONE && (int)channel < GN_COUNT(look->focus.recipes))
            recipes[channel][1] = look->focus.recipes[channel];
    }
    for (int index = textures->count - 1; index >= 0; index--) {
        const entry *it = textures->entries[index];
        bool used = false;
        for (int i = 0; i < count; i++)
            used |= &instances[i].model->mesh == it->mesh;
        if (!used || !gn_recipes_equal(&recipes[it->channel][0], &textures->recipes[it->channel][0]) ||
            !gn_recipes_equal(&recipes[it->channel][1], &textures->recipes[it->channel][1]))
            drop(textures, index);
    }
    memcpy(textures->recipes, recipes, sizeof recipes);
    textures->report.pending = false;
}

/* Returns its id, which is its index plus 1, or 0. */
static int find(const gn_look_textures *textures, const gn_mesh *mesh, const gn_texture_use *use,
                gn_channel channel) {
    for (int index = 0; index < textures->count; index++) {
        const entry *it = textures->entries[index];
        if (it->mesh == mesh && it->channel == channel && it->use.number == use->number &&
            it->use.wrap[0] == use->wrap[0] && it->use.wrap[1] == use->wrap[1])
            return index + 1;
    }
    return 0;
}

GLuint gn_look_texture(const gn_look_textures *textures, const gn_gpu_mesh *mesh, const gn_texture_use *use,
                       gn_channel channel, bool in_focus) {
    int id = find(textures, mesh->mesh, use, channel);
    GLuint filtered = id ? textures->entries[id - 1]->filtered[in_focus] : 0;
    return filtered ? filtered : mesh->textures[use->number - 1];
}

/* The id of what has to be filtered, or 0. Without memory for it, it stays as it is. */
static int enter(gn_look_textures *textures, const gn_gpu_mesh *mesh, const gn_texture_use *use,
                 gn_channel channel) {
    if (!use->number || textures->recipes[channel][0].count + textures->recipes[channel][1].count == 0)
        return 0;
    int id = find(textures, mesh->mesh, use, channel);
    entry *added = id || textures->count == MAX_ENTRIES ? NULL : gn_alloc(1, sizeof *added, NULL);
    if (!added)
        return id;
    *added = (entry){mesh->mesh, *use, channel, .original = mesh->textures[use->number - 1]};
    textures->entries[textures->count++] = added;
    textures->frames_to_survey = 0;
    return textures->count;
}

/* Returns whether any of them has texels that are not filtered yet. */
static bool ids_of(gn_look_textures *textures, const gn_look_textures_job *job, int object, int index,
                   gn_material *material, int ids[GN_CHANNELS]) {
    const gn_gpu_mesh *mesh = job->lit[object].caster->mesh;
    const gn_paint *paint = &job->instances[object].paint;
    const bool shows[GN_CHANNELS] = {!paint->has_colour, true, job->look->shading.occlusion > 0};
    *material = mesh->mesh->materials[index];
    bool unfinished = false;
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        gn_texture_use use = gn_material_channel(material, channel);
        if (!(ids[channel] = shows[channel] ? enter(textures, mesh, &use, channel) : 0))
            continue;
        const entry *it = textures->entries[ids[channel] - 1];
        unfinished |= !it->opened || !gn_tile_cache_is_complete(&it->caches[0]) ||
                      !gn_tile_cache_is_complete(&it->caches[1]);
    }
    return unfinished;
}

/* Around the objects that are worth a survey. */
static gn_rect list_objects(gn_look_textures *textures, const gn_look_textures_job *job, bool *worthy) {
    gn_rect part = {0};
    for (int i = 0; i < job->count; i++) {
        gn_material material;
        int ids[GN_CHANNELS];
        for (int m = 0; m < job->instances[i].model->mesh.material_count; m++)
            worthy[i] |= ids_of(textures, job, i, m, &material, ids);
        part = worthy[i] ? gn_rect_union(part, job->rects[i]) : part;
    }
    return part;
}

static bool draw_survey(gn_look_textures *textures, const gn_look_textures_job *job, const bool *worthy,
                        gn_rect part, gn_error *error) {
    const float area = (float)(part.right - part.left) * (float)(part.bottom - part.top);
    const int step = (int)sqrtf(area / (job->patient ? PATIENT_SAMPLES : QUICK_SAMPLES)) + 1;
    part.left -= textures->surveys % step; /* so that in time every pixel is met */
    part.top -= textures->surveys++ / step % step;
    bool ok = gn_survey_begin(&textures->survey, job->lens, part, step, error);
    for (int i = 0; i < job->count; i++) {
        const gn_caster *caster = job->lit[i].caster;
        for (int m = 0; ok && worthy[i] && m < caster->mesh->mesh->material_count; m++) {
            gn_material material;
            int ids[GN_CHANNELS];
            ids_of(textures, job, i, m, &material, ids);
            ok = gn_survey_draw(&textures->survey, caster->mesh, caster->detail_level, m, &material, ids,
                                job->clip_from_models[i], error);
        }
    }
    return ok;
}

static void note(gn_look_textures *textures, const gn_sighting *seen) {
    const int id = (int)seen->id;
    if (id < 1 || id > textures->count ||
        !(fabsf(seen->uv.x) + fabsf(seen->uv.y) + fabsf(seen->level) < 1e5f))
        return;
    entry *it = textures->entries[id - 1];
    const gn_image *image = &it->mesh->textures[it->use.number - 1];
    const int halves = gn_clamp((int)(2 * seen->level + 2.5f) - 2, -1, 2 * GN_MAX_LEVELS),
              shift = gn_max(halves / 2 - 1, 0);
    it->seen = true;

    uint32_t column = (uint32_t)(int64_t)(seen->uv.x * (float)image->width) / CELL_TEXELS >> shift,
             row = (uint32_t)(int64_t)(seen->uv.y * (float)image->height) / CELL_TEXELS >> shift,
             key = gn_hash(gn_hash(column + (uint32_t)(id << 20)) + row + ((uint32_t)halves << 24)),
             *known = &textures->known_cells[key % KNOWN_CELLS];
    for (int i = 0; i < 2 && *known != key; i++)
        if (it->filtered[i])
            gn_tile_cache_want(&it->caches[i], seen->uv, seen->level,
                               gn_min(CELL_TEXELS + 2 * textures->survey.step_px, GN_TILE_TEXELS));
    *known = key;
}

static bool is_busy(const entry *it) {
    return (it->seen && !it->opened) || gn_tile_cache_is_busy(&it->caches[0]) ||
           gn_tile_cache_is_busy(&it->caches[1]);
}

/* What has left the view is no longer wanted. */
static void read_survey(gn_look_textures *textures) {
    bool channels[GN_CHANNELS] = {0}, had_wants = false;
    for (entry **it = textures->entries; it < textures->entries + textures->count; it++) {
        had_wants |= is_busy(*it);
        channels[(*it)->channel] = true;

        for (int i = 0; i < 2; i++)
            gn_tile_cache_forget_wants(&(*it)->caches[i]);
    }
    if (had_wants)
        survey_anew(textures);
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        const gn_sighting *seen = channels[channel] ? gn_survey_read(&textures->survey, channel) : NULL;
        for (int i = 0; seen && i < textures->survey.width * textures->survey.height; i++)
            if (seen[i].id > 0)
                note(textures, &seen[i]);
    }

    textures->frames_to_survey = SURVEY_EVERY_FRAMES;
}

/* Copies the original's levels, to filter from and to show meanwhile. */
static bool open_copy(entry *it, int which, const gn_recipe *recipe, gn_error *error) {
    gn_tile_cache *cache = &it->caches[which];
    gn_texture texture = {&it->mesh->textures[it->use.number - 1],
                          {it->use.wrap[0], it->use.wrap[1]},
                          it->channel == GN_CHANNEL_NORMAL};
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

static bool open_entry(gn_look_textures *textures, entry *it, double *budget, gn_error *error) {
    const gn_image *image = &it->mesh->textures[it->use.number - 1];
    it->opened = true;
    survey_anew(textures);
    for (int i = 0; i < 2; i++) {
        const gn_recipe *recipe = &textures->recipes[it->channel][i];
        *budget -= recipe->count ? OPENING_COST * image->width * image->height : 0;
        if (recipe->count && !open_copy(it, i, recipe, error))
            return false;
    }
    return true;
}

static bool work_on(gn_look_textures *textures, entry *it, double *budget, gn_error *error) {
    if (it->seen && !it->opened)
        return open_entry(textures, it, budget, error);
    for (int i = 0; i < 2; i++)
        for (gn_tile_cache *cache = &it->caches[i]; *budget > 0 && gn_tile_cache_is_busy(cache);) {
            bool finished = false;
            if (!gn_tile_cache_work(cache, budget, &finished, error))
                return false;
            if (!finished)
                continue;
            glBindTexture(GL_TEXTURE_2D, it->filtered[i]);
            gn_gl_upload_at(cache->level, cache->part.left, cache->part.top, &cache->result);
            textures->report.texels += (int64_t)cache->result.width * cache->result.height;
        }
    return true;
}

bool gn_look_textures_update(gn_look_textures *textures, const gn_look_textures_job *job, gn_error *error) {
    bool worthy[GN_MAX_OBJECTS] = {0};
    const gn_rect part = list_objects(textures, job, worthy);
    if (gn_rect_is_empty(part))
        return true;
    double budget = job->patient ? INFINITY : FRAME_BUDGET;
    do {
        if (job->patient || --textures->frames_to_survey <= 0) {
            if (!draw_survey(textures, job, worthy, part, error))
                return false;
            read_survey(textures);
        }
        for (int i = 0; i < textures->count && budget > 0; i++)
            if (!work_on(textures, textures->entries[i], &budget, error))
                return false;
        textures->report.pending = textures->frames_to_survey == 0;
        for (int i = 0; i < textures->count; i++)
            textures->report.pending |= is_busy(textures->entries[i]);
    } while (job->patient && textures->report.pending);
    return true;
}

gn_filtering_report gn_look_textures_report(const gn_look_textures *textures) {
    return textures->report;
}
