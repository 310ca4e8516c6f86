#include "render/reflect/reflections.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/wavelet/globe.h"
#include "render/reflect/reflect_pass.h"

/* Gradual changes are followed by one object at a time, so that the cost does not grow with the scene. */
enum { LOOK_EVERY_FRAMES = 6, SUMMARY_ROWS = 16, SUMMARY_TEXELS = 2 * SUMMARY_ROWS * SUMMARY_ROWS };

static const float VISIBLE_CHANGE = 0.01f, VISIBLE_LOCAL_CHANGE = 0.15f; /* of the surroundings' mean */

/* Each pixel follows the eye at once. Only the correction lags, which is a small part of a reflection. It is
 * drawn a few rows in each frame, and eased in so that they do not show. */
enum { TEXELS_PER_FRAME = 3000, ROW_STEP = 4, EASING_FRAMES = 8 };
static const float GRADUAL_EYE_RAD = 0.015f, SUDDEN_EYE_RAD = 0.5f, EASING_SHARE = 0.35f;

/* In the model frame. Any lower, and it would see the desk edge-on. */
static const float LOWEST_VIEWPOINT = 0.25f;

typedef struct {
    uint32_t id; /* 0 in a free place */
    const gn_model *model;
    gn_gpu_gloss gloss;

    /* What the surroundings were made from, and a small copy of them. */
    gn_placement placement;
    gn_reflection_settings settings;
    vec3s summary[SUMMARY_TEXELS];

    /* What the correction was drawn for. */
    gn_paint paint;
    vec3s drawn_eye;
    bool outdated, invalid; /* it is to be drawn again by and by, or at once */
    int next_row;           /* while that is under way; else 0 */
    int frames_to_ease;
} slot;

struct gn_reflections {
    gn_reflect_pass pass;
    slot slots[GN_MAX_OBJECTS];
    int frames_to_wait, next_to_look;

    /* These are made when first needed. */
    gn_surroundings surroundings;
    vec3s albedos[GN_ALBEDO_STEPS][GN_ALBEDO_STEPS];
    gn_globe *globe;
    gn_image desk;
    bool desk_is_current;
};

gn_reflections *gn_reflections_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_reflections), error);
}

void gn_reflections_forget_absent(gn_reflections *reflections, const gn_instance *instances, int count) {
    for (slot *object = reflections->slots; object < reflections->slots + GN_MAX_OBJECTS; object++) {
        bool present = !object->id;
        for (int i = 0; i < count && !present; i++)
            present =
                instances[i].id == object->id && instances[i].model == object->model && instances[i].table;
        if (!present) {
            gn_gpu_gloss_free(&object->gloss);
            object->id = 0;
        }
    }
}

void gn_reflections_destroy(gn_reflections **reflections) {
    gn_reflections *old = *reflections;
    if (!old)
        return;
    gn_reflections_forget_absent(old, NULL, 0);
    gn_reflect_pass_free(&old->pass);
    gn_surroundings_free(&old->surroundings);
    gn_globe_destroy(&old->globe);
    gn_image_free(&old->desk);
    free(old);
    *reflections = NULL;
}

static bool prepare(gn_reflections *reflections, const gn_reflection_job *job, gn_error *error) {
    if (reflections->desk.pixels)
        return true;
    gn_tabulate_albedos(reflections->albedos);
    return gn_surroundings_alloc(&reflections->surroundings, error) &&
           gn_image_alloc(&reflections->desk, job->view->image->width, job->view->image->height, error);
}

/* There are as many places as instances, and the absent are forgotten, so one is always free. */
static slot *slot_for(gn_reflections *reflections, const gn_instance *instance) {
    slot *free_place = reflections->slots;
    for (slot *object = reflections->slots; object < reflections->slots + GN_MAX_OBJECTS; object++) {
        if (object->id == instance->id)
            return object;
        if (!object->id)
            free_place = object;
    }
    const gn_transfer_map *lightmap = &instance->model->surface;
    *free_place =
        (slot){.id = instance->id,
               .model = instance->model,
               .gloss = {.goal = gn_target_create(GL_RGBA16F, lightmap->width, lightmap->height),
                         .correction = gn_target_create(GL_RGBA16F, lightmap->width, lightmap->height),
                         .viewpoint.z = fmaxf(gn_box_centre(instance->model->bounds).z, LOWEST_VIEWPOINT)}};
    return free_place;
}

static bool differs(const vec3s *before, const vec3s *after) {
    const gn_map shape = {2 * SUMMARY_ROWS, SUMMARY_ROWS, NULL};
    float mean = 0, change = 0, greatest = 0;
    for (int i = 0; i < SUMMARY_TEXELS; i++) {
        float share = gn_map_solid_angle(&shape, i / shape.width) / (4 * GLM_PIf),
              step = gn_mean3(glms_vec3_abs(glms_vec3_sub(before[i], after[i])));
        mean += share * gn_mean3(after[i]);
        change += share * step;
        greatest = fmaxf(greatest, step);
    }
    return change > VISIBLE_CHANGE * mean || greatest > VISIBLE_LOCAL_CHANGE * mean;
}

static void capture(gn_reflections *reflections, const gn_reflection_job *job, int index, const slot *object,
                    bool key_lit) {
    if (job->desk && !reflections->desk_is_current)
        gn_target_read(job->desk, &reflections->desk);
    reflections->desk_is_current = true;
    const gn_instance *instance = &job->instances[index];
    gn_view view = *job->view;
    view.image = &reflections->desk;
    gn_surroundings_source source = {
        job->room->light,
        key_lit ? job->room->keys->lobes : 0,
        job->desk ? &view : NULL,
        glms_mat4_mulv3(gn_board_from_model(instance->placement), object->gloss.viewpoint, 1),
        job->page_half_mm,
        job->page_albedo,
        instance->desk_albedo};
    gn_surroundings_capture(&reflections->surroundings, &source);
}

static bool sharpen(gn_reflections *reflections, float beta, gn_error *error) {
    const gn_map *map = reflections->surroundings.levels;
    if (!reflections->globe)
        reflections->globe =
            gn_globe_create(&(gn_globe_options){.width = map->width, .height = map->height}, error);
    return reflections->globe &&
           gn_globe_apply(reflections->globe, &(gn_globe_edit){.beta = beta, .is_light = true}, map, NULL,
                          error);
}

/* Prefilters what was just captured, if it has changed enough to see or is `needed`. */
static bool take_capture(gn_reflections *reflections, const gn_reflection_job *job, bool key_lit, bool needed,
                         slot *object, gn_error *error) {
    const gn_reflection_settings *settings = &job->settings;
    const gn_map *map = reflections->surroundings.levels;
    vec3s summary[SUMMARY_TEXELS];
    const gn_map small = {2 * SUMMARY_ROWS, SUMMARY_ROWS, summary};
    gn_map_resample(map, &small);
    if (key_lit)
        gn_key_lights_paint_wide(job->room->keys->keys, &small);
    if (!needed && !differs(object->summary, summary))
        return true;
    memcpy(object->summary, summary, sizeof summary);
    if (settings->beta > 0 && settings->beta != 1 && !sharpen(reflections, settings->beta, error))
        return false;
    if (key_lit)
        gn_key_lights_paint_wide(job->room->keys->keys, map);
    gn_surroundings_prefilter(&reflections->surroundings,
                              settings->order ? settings->order : GN_DEFAULT_ORDER);
    gn_gpu_gloss_set_surroundings(&object->gloss, &reflections->surroundings);
    object->outdated = true;
    return true;
}

static bool same_settings(const gn_reflection_settings *a, const gn_reflection_settings *b) {
    return a->order == b->order && a->beta == b->beta && a->filtering == b->filtering;
}

static bool same_placement(gn_placement a, gn_placement b) {
    return a.centre_mm.x == b.centre_mm.x && a.centre_mm.y == b.centre_mm.y && a.turn_deg == b.turn_deg &&
           a.size_mm == b.size_mm;
}

/* Brings all but the correction up to date. */
static bool follow(gn_reflections *reflections, const gn_reflection_job *job, int index, bool its_turn,
                   slot *object, const gn_mesh_light *light, gn_error *error) {
    const gn_instance *instance = &job->instances[index];
    gn_gpu_gloss *gloss = &object->gloss;
    vec3s eye_mm = gn_pose_inverse(&job->view->camera_from_board).translation_mm;
    gloss->eye = glms_mat4_mulv3(glms_mat4_inv(gn_board_from_model(instance->placement)), eye_mm, 1);
    bool turned = gloss->turn_deg != instance->placement.turn_deg; /* a lagging correction would turn along */
    gloss->turn_deg = instance->placement.turn_deg;

    bool relit = !gloss->surroundings || job->lit[index].changed_suddenly ||
                 !same_settings(&object->settings, &job->settings);
    object->invalid = relit || turned || gloss->table != instance->table ||
                      !gn_paint_equal(&object->paint, &instance->paint);
    object->paint = instance->paint;
    if (gloss->table != instance->table)
        gn_gpu_gloss_set_table(gloss, instance->table, (const vec3s *)reflections->albedos);

    bool needed = relit || !same_placement(object->placement, instance->placement);
    object->settings = job->settings;
    object->placement = instance->placement;
    if (!needed && !its_turn)
        return true;
    capture(reflections, job, index, object, light->visibility != 0);
    return take_capture(reflections, job, light->visibility != 0, needed, object, error);
}

/* Goes on with the correction's goal, by so many texels at most. */
static bool correct(gn_reflections *reflections, const gn_reflection_job *job, int index, int texels,
                    slot *object, const gn_mesh_light *light, gn_error *error) {
    const gn_lit_instance *lit = &job->lit[index];
    const gn_target *goal = &object->gloss.goal;
    int first = object->next_row,
        rows = gn_min(gn_max(texels / goal->width / ROW_STEP, 1) * ROW_STEP, goal->height - first);
    if (!first) {
        object->outdated = false;
        object->drawn_eye = object->gloss.eye;
    }
    object->next_row = (first + rows) % goal->height;
    object->frames_to_ease = EASING_FRAMES;
    return (lit->gloss_sites->occlusion || gn_gloss_sites_draw(&reflections->pass, object->model,
                                                               lit->caster->mesh, lit->gloss_sites, error)) &&
           gn_reflect(&reflections->pass, lit->gloss_sites, light, job->settings.filtering, first, rows,
                      error);
}

static float eye_lag_rad(const slot *object) {
    return glms_vec3_distance(object->drawn_eye, object->gloss.eye) / glms_vec3_norm(object->gloss.eye);
}

/* Above 1, the correction is worth drawing again. One that is under way is finished first. */
static float staleness(const slot *object) {
    return object->next_row ? INFINITY
                            : eye_lag_rad(object) / GRADUAL_EYE_RAD + (object->outdated ? 2.0f : 0);
}

/* The instance whose surroundings are looked at in this frame, or -1. */
static int whose_turn(gn_reflections *reflections, const gn_reflection_job *job) {
    if (reflections->frames_to_wait-- > 0)
        return -1;
    reflections->frames_to_wait = LOOK_EVERY_FRAMES - 1;
    for (int step = 0; step < job->count; step++) {
        int index = (reflections->next_to_look + step) % job->count;
        if (job->instances[index].table) {
            reflections->next_to_look = index + 1;
            return index;
        }
    }
    return -1;
}

bool gn_reflections_update(gn_reflections *reflections, const gn_reflection_job *job, gn_mesh_light *lights,
                           gn_error *error) {
    int turn = whose_turn(reflections, job), stalest = -1;
    float most = 1;
    slot *objects[GN_MAX_OBJECTS] = {0};
    reflections->desk_is_current = false;
    for (int i = 0; i < job->count; i++) {
        if (!job->instances[i].table)
            continue;
        slot *object = objects[i] = slot_for(reflections, &job->instances[i]);
        lights[i].gloss = &object->gloss;
        if (!prepare(reflections, job, error) ||
            !follow(reflections, job, i, i == turn, object, &lights[i], error))
            return false;
        if (object->invalid || eye_lag_rad(object) > SUDDEN_EYE_RAD) {
            object->next_row = 0;
            if (!correct(reflections, job, i, INT_MAX, object, &lights[i], error))
                return false;
            object->frames_to_ease = 1;
        } else if (staleness(object) > most) {
            most = staleness(object);
            stalest = i;
        }
    }
    if (stalest >= 0 &&
        !correct(reflections, job, stalest, TEXELS_PER_FRAME, objects[stalest], &lights[stalest], error))
        return false;
    for (int i = 0; i < job->count; i++)
        if (objects[i] && objects[i]->frames_to_ease)
            gn_reflect_ease(&reflections->pass, &objects[i]->gloss,
                            --objects[i]->frames_to_ease ? EASING_SHARE : 1);
    return true;
}
