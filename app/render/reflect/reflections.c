#include "render/reflect/reflections.h"

#include <limits.h>
#include <string.h>

/* A change of the surroundings shows if its mean or its maximum exceeds these shares of their mean
 * radiance. */
static const float VISIBLE_CHANGE = 0.01f, VISIBLE_LOCAL_CHANGE = 0.15f;

/* Each pixel follows the eye at once. Only the correction lags, which is a small part of a reflection. A
 * few of its rows are drawn in each frame, and eased in so that they do not show. */
enum { TEXELS_PER_FRAME = 3000, ROW_STEP = 4, EASING_FRAMES = 8 };

static const float SITES_COST = 8; /* Drawing a model's sites costs as much as this many frames' rows. */

/* The correction is redrawn within the budget once the eye has moved by the first angle, and at once
 * beyond the second. Each frame of easing closes the given share of the gap. */
static const float GRADUAL_EYE_RAD = 0.015f, SUDDEN_EYE_RAD = 0.5f, EASING_SHARE = 0.35f;

/* The surroundings are captured from at least this height in the model frame, or the desk would be
 * edge-on. */
static const float LOWEST_VIEWPOINT = 0.25f;

void gn_reflections_pass_free(gn_reflections_pass *pass) {
    gn_reflect_pass_free(&pass->reflect);
    gn_surroundings_free(&pass->surroundings);
    gn_globe_destroy(&pass->globe);
}

void gn_object_reflections_free(gn_object_reflections *reflections) {
    gn_gpu_gloss_free(&reflections->gloss);
    gn_gloss_sites_free(&reflections->own_sites);
    *reflections = (gn_object_reflections){.shared_sites = reflections->shared_sites};
}

static bool prepare(gn_reflections_pass *pass, const gn_model *model, gn_gpu_gloss *gloss, gn_error *error) {
    const gn_lightmap_size size = model->transfer.surface_size;
    if (!gloss->goal.texture)
        *gloss = (gn_gpu_gloss){.goal = gn_target_create(GL_RGBA16F, size.width, size.height),
                                .correction = gn_target_create(GL_RGBA16F, size.width, size.height)};
    if (pass->surroundings.scratch.texels)
        return true;
    gn_tabulate_albedos(pass->albedos);
    return gn_surroundings_alloc(&pass->surroundings, error);
}

static bool differs(const vec3s *before, const vec3s *after) {
    const gn_map shape = {.width = 2 * GN_SUMMARY_ROWS, .height = GN_SUMMARY_ROWS};
    float mean = 0, change = 0, greatest = 0;
    for (int i = 0; i < GN_SUMMARY_TEXELS; i++) {
        float share = gn_map_solid_angle(&shape, i / shape.width) / (4 * GLM_PIf),
              step = gn_mean3(glms_vec3_abs(glms_vec3_sub(before[i], after[i])));
        mean += share * gn_mean3(after[i]);
        change += share * step;
        greatest = fmaxf(greatest, step);
    }
    return change > VISIBLE_CHANGE * mean || greatest > VISIBLE_LOCAL_CHANGE * mean;
}

static void capture(gn_reflections_pass *pass, const gn_reflection_job *job, int row, bool key_lit) {
    const gn_drawn *drawn = &job->drawn[row];
    job->reflections[row].gloss.viewpoint =
        glms_vec3_maxv(drawn->mesh->centre, gn_vec3(-INFINITY, -INFINITY, LOWEST_VIEWPOINT));
    gn_view view = *job->view;
    view.image = job->real->in_the_air ? NULL : job->shaded_frame(job->context);
    gn_light scratch;
    const gn_surroundings_source source = {
        .light = gn_room_light_at(job->room, drawn, &scratch).light,
        .left_out = key_lit ? job->room->keys->lobes : 0,
        .view = view.image ? &view : NULL,
        .viewpoint_mm = glms_mat4_mulv3(drawn->board_from_mesh, job->reflections[row].gloss.viewpoint, 1),
        .page = job->real->page,
        .page_albedo = job->real->page_albedo,
        .desk_albedo = drawn->instance.desk_albedo};
    gn_surroundings_capture(&pass->surroundings, &source);
    if (job->gathering[row].gather)
        gn_gather_paint_neighbours(job->gathering[row].gather, source.viewpoint_mm,
                                   pass->surroundings.levels);
}

static bool sharpen(gn_reflections_pass *pass, float beta, gn_error *error) {
    const gn_map *map = pass->surroundings.levels;
    if (!pass->globe)
        pass->globe = gn_globe_create(&(gn_globe_options){.width = map->width, .height = map->height}, error);
    return pass->globe &&
           gn_globe_apply(pass->globe, &(gn_globe_edit){.beta = beta, .is_light = true}, map, NULL, error);
}

/* Prefilters and uploads the new capture, if it has changed visibly or is `needed`. `keys` is NULL if no key
 * light shines on the object. */
static bool upload_capture(gn_reflections_pass *pass, const gn_reflection_job *job, int row,
                           const gn_key_light *keys, bool needed, gn_error *error) {
    gn_object_reflections *cache = &job->reflections[row];
    const gn_reflection_settings *settings = &job->settings;
    const gn_map *map = pass->surroundings.levels;
    vec3s summary[GN_SUMMARY_TEXELS];
    const gn_map small = {.width = 2 * GN_SUMMARY_ROWS, .height = GN_SUMMARY_ROWS, .texels = summary};
    gn_map_resample(map, &small);
    if (keys)
        gn_key_lights_paint_wide(keys, &small);
    if (!needed && !differs(cache->summary, summary))
        return true;
    memcpy(cache->summary, summary, sizeof summary);
    if (settings->beta > 0 && settings->beta != 1 && !sharpen(pass, settings->beta, error))
        return false;
    if (keys)
        gn_key_lights_paint_wide(keys, map);
    gn_surroundings_prefilter(&pass->surroundings, settings->order ? settings->order : GN_DEFAULT_ORDER);
    gn_gpu_gloss_set_surroundings(&cache->gloss, &pass->surroundings);
    cache->outdated = true;
    job->drawn[row].revisions.shading++;
    return true;
}

static bool same_settings(const gn_reflection_settings *a, const gn_reflection_settings *b) {
    return a->order == b->order && a->beta == b->beta && a->filtering == b->filtering;
}

static void drop_correction(const gn_reflection_job *job, int row) {
    gn_object_reflections *cache = &job->reflections[row];
    gn_reflect_clear(&cache->gloss);
    cache->drawn_eye = cache->gloss.eye;
    cache->outdated = true;
    cache->next_row = cache->frames_to_ease = 0;
    job->drawn[row].revisions.shading++;
}

/* Brings all but the correction up to date. Sets `invalid` if the correction cannot be shown as it is. */
static bool update_inputs(gn_reflections_pass *pass, const gn_reflection_job *job, int row,
                          bool capture_is_due, bool *invalid, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_object_reflections *cache = &job->reflections[row];
    const gn_revisions seen = cache->seen, now = drawn->revisions;
    const vec3s eye_mm = gn_pose_inverse(&job->view->camera_from_board).translation_mm;
    cache->gloss.eye = glms_mat4_mulv3(glms_mat4_inv(drawn->board_from_mesh), eye_mm, 1);
    cache->gloss.turn_deg = drawn->turn_deg;

    if (seen.material != now.material)
        gn_gpu_gloss_set_tables(&cache->gloss, &drawn->instance.coating, (const vec3s *)pass->albedos,
                                seen.material + 1 == now.material);
    if (seen.material != now.material || seen.geometry != now.geometry)
        gn_gloss_sites_free(&cache->own_sites);

    /* A correction that lagged behind a turn would turn with the object, which only a turntable may risk. An
     * animation changes the sites themselves, so it goes without. */
    const bool was_uncorrected = cache->is_uncorrected;
    cache->is_uncorrected =
        drawn->is_moving && seen.geometry && (was_uncorrected || seen.geometry != now.geometry);
    if (cache->is_uncorrected && !was_uncorrected)
        drop_correction(job, row);
    const bool settled = was_uncorrected && !cache->is_uncorrected;
    const bool relit = seen.light_jump != now.light_jump || !same_settings(&cache->settings, &job->settings),
               key_lit = job->lights[row].visibility != 0;
    *invalid =
        relit || settled || (seen.turn != now.turn && !drawn->is_moving) || seen.material != now.material;
    cache->seen = now;
    cache->settings = job->settings;
    cache->needs_capture |= relit || settled || (seen.pose != now.pose && !drawn->is_moving);
    if (!cache->gloss.surroundings)
        gn_budget_spend(job->budget, GN_WORK_SURROUNDINGS);
    else if (!capture_is_due &&
             !(cache->needs_capture && gn_budget_ask(job->budget, GN_WORK_SURROUNDINGS, 1, true)))
        return true;
    const bool is_needed = cache->needs_capture;
    cache->needs_capture = false;
    capture(pass, job, row, key_lit);
    return upload_capture(pass, job, row, key_lit ? drawn->light.keys : NULL, is_needed, error);
}

static bool shares_sites(const gn_drawn *drawn) {
    return drawn->is_baked && !drawn->instance.coating.part_count;
}

static gn_gloss_sites *sites_of(const gn_reflection_job *job, int row) {
    return shares_sites(&job->drawn[row]) ? job->reflections[row].shared_sites
                                          : &job->reflections[row].own_sites;
}

/* Returns the size, for the budget, of drawing so many texels of the correction. */
static float cost_of(const gn_reflection_job *job, int row, int texels) {
    return (float)texels / TEXELS_PER_FRAME + (sites_of(job, row)->occlusion ? 0 : SITES_COST);
}

/* Draws up to `texels` more of the correction's goal. */
static bool draw_correction(gn_reflections_pass *pass, const gn_reflection_job *job, int row, int texels,
                            gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_object_reflections *cache = &job->reflections[row];
    const gn_target *goal = &cache->gloss.goal;
    const int first = cache->next_row,
              rows = gn_min(gn_max(texels / goal->width / ROW_STEP, 1) * ROW_STEP, goal->height - first);
    if (!first) {
        cache->outdated = false;
        cache->drawn_eye = cache->gloss.eye;
    }
    cache->next_row = (first + rows) % goal->height;
    cache->frames_to_ease = EASING_FRAMES;
    const gn_transfer *transfer = &drawn->instance.model->transfer;
    const bool shares = shares_sites(drawn);
    gn_gloss_sites *sites = sites_of(job, row);
    return (sites->occlusion ||
            gn_gloss_sites_draw(&pass->reflect, shares ? &job->shapes[row]->shared->mesh : drawn->mesh,
                                transfer->surface_size, drawn->is_baked ? &transfer->occlusion : NULL, sites,
                                error)) &&
           gn_reflect(&pass->reflect, sites, &cache->gloss, &job->lights[row], job->settings.filtering, first,
                      rows, error);
}

static float eye_lag_rad(const gn_object_reflections *cache) {
    return glms_vec3_distance(cache->drawn_eye, cache->gloss.eye) / glms_vec3_norm(cache->gloss.eye);
}

/* Returns more than 1 if the correction is worth drawing again. One that is under way comes first. */
static float staleness(const gn_object_reflections *cache) {
    return cache->next_row ? INFINITY : eye_lag_rad(cache) / GRADUAL_EYE_RAD + (cache->outdated ? 2.0f : 0);
}

static bool restart_correction(gn_reflections_pass *pass, const gn_reflection_job *job, int row,
                               gn_error *error) {
    gn_object_reflections *cache = &job->reflections[row];
    const int texels = cache->gloss.goal.width * cache->gloss.goal.height;
    drop_correction(job, row);
    if (gn_budget_is_live(job->budget))
        return true;
    gn_budget_charge(job->budget, GN_WORK_REFLECTION, cost_of(job, row, texels));
    if (!draw_correction(pass, job, row, INT_MAX, error))
        return false;
    cache->frames_to_ease = 1;
    return true;
}

static bool is_shiny(const gn_reflection_job *job, int row) {
    return job->drawn[row].instance.coating.table && !job->all_matte;
}

/* Shiny objects take turns to have their surroundings captured again. Returns this frame's row, or -1. */
static int next_to_capture(gn_reflections_pass *pass, const gn_reflection_job *job) {
    for (int step = 0; step < job->row_count; step++) {
        const int row = (pass->next_to_capture + step) % job->row_count;
        if (!is_shiny(job, row))
            continue;
        if (!gn_budget_grant(job->budget, GN_WORK_SURROUNDINGS))
            return -1;
        pass->next_to_capture = row + 1;
        return row;
    }
    return -1;
}

bool gn_reflections_update(gn_reflections_pass *pass, const gn_reflection_job *job, gn_error *error) {
    const int due = next_to_capture(pass, job);
    int stalest = -1;
    float most = 1;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        gn_object_reflections *cache = &job->reflections[row];
        bool invalid = false;
        if (!is_shiny(job, row)) {
            job->drawn[row].revisions.shading += cache->gloss.table != NULL;
            if (cache->gloss.table)
                gn_object_reflections_free(cache);
            continue;
        }
        if (!prepare(pass, job->drawn[row].instance.model, &cache->gloss, error) ||
            !update_inputs(pass, job, row, row == due, &invalid, error))
            return false;
        if (cache->is_uncorrected) {
            cache->frames_to_ease = 0;
        } else if (invalid || eye_lag_rad(cache) > SUDDEN_EYE_RAD) {
            if (!restart_correction(pass, job, row, error))
                return false;
        } else if (staleness(cache) > most) {
            most = staleness(cache);
            stalest = row;
        }
    }
    const bool rests = stalest < 0 || (job->drawn[stalest].is_moving && job->budget->is_off_beat);
    if (!rests &&
        gn_budget_ask(job->budget, GN_WORK_REFLECTION, cost_of(job, stalest, TEXELS_PER_FRAME), false) &&
        !draw_correction(pass, job, stalest, TEXELS_PER_FRAME, error))
        return false;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        gn_object_reflections *cache = &job->reflections[row];
        job->budget->has_backlog |=
            cache->needs_capture || cache->frames_to_ease > 1 || (cache->outdated && !cache->is_uncorrected);
        if (!cache->frames_to_ease)
            continue;
        gn_reflect_ease(&pass->reflect, &cache->gloss, --cache->frames_to_ease ? EASING_SHARE : 1);
        job->drawn[row].revisions.shading++;
    }
    return true;
}
