#include "render/relight/lighting.h"

#include <stdlib.h>

#include "render/relight/relight.h"
#include "render/relight/slot_pass.h"
#include "render/relight/splat_pass.h"

/* A change of 1% in linear light is about one step of an 8-bit frame. */
static const float VISIBLE_CHANGE = 0.01f;

/* A change short of this is followed by one object in every few frames, so that the cost does not grow
 * with the scene, and a hand-held camera does not pay it all the time. */
static const float SUDDEN_CHANGE = 0.2f;
enum { GRADUAL_EVERY_FRAMES = 5 };

static const float BOUNCE_WEIGHT = 0.1f; /* the square of a usual albedo */

typedef struct {
    const gn_model *model; /* NULL in a free place */
    gn_gpu_mesh mesh;
    gn_surface_sites sites;
    gn_gloss_sites gloss_sites;
    gn_relighter relighter; /* one of these two is empty */
    gn_splatted_model splatted;
} resident;

typedef struct {
    uint32_t id; /* 0 in a free place */
    resident *resident;
    gn_lightmaps maps;
    gn_caster caster;
    gn_relight_inputs wanted, shown;
    uint32_t revision, captured_revision;
} slot;

struct gn_lighting {
    int frames_to_wait; /* before the next gradual relight */
    gn_slot_pass voxel_slots;
    gn_splat_pass splats;
    resident residents[GN_MAX_OBJECTS];
    slot slots[GN_MAX_OBJECTS];
};

gn_lighting *gn_lighting_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_lighting), error);
}

void gn_lighting_forget_absent(gn_lighting *lighting, const gn_instance *instances, int count) {
    for (slot *object = lighting->slots; object < lighting->slots + GN_MAX_OBJECTS; object++) {
        bool present = !object->id;
        for (int i = 0; i < count && !present; i++)
            present = instances[i].id == object->id && instances[i].model == object->resident->model;
        if (!present) {
            gn_lightmaps_destroy(&object->maps);
            gn_caster_free(&object->caster);
            object->id = 0;
        }
    }
    for (resident *held = lighting->residents; held < lighting->residents + GN_MAX_OBJECTS; held++) {
        bool present = !held->model;
        for (int i = 0; i < count && !present; i++)
            present = instances[i].model == held->model;
        if (!present) {
            gn_gpu_mesh_free(&held->mesh);
            gn_surface_sites_free(&held->sites);
            gn_gloss_sites_free(&held->gloss_sites);
            gn_relighter_free(&held->relighter);
            gn_splatted_model_free(&held->splatted);
            held->model = NULL;
        }
    }
}

void gn_lighting_destroy(gn_lighting **lighting) {
    if (!*lighting)
        return;
    gn_lighting_forget_absent(*lighting, NULL, 0);
    gn_slot_pass_free(&(*lighting)->voxel_slots);
    gn_splat_pass_free(&(*lighting)->splats);
    free(*lighting);
    *lighting = NULL;
}

/* There are as many places as instances, and the absent are forgotten, so one is always free. */
static resident *resident_for(gn_lighting *lighting, const gn_model *model, gn_error *error) {
    resident *free_place = lighting->residents;
    for (resident *held = lighting->residents; held < lighting->residents + GN_MAX_OBJECTS; held++) {
        if (held->model == model)
            return held;
        if (!held->model)
            free_place = held;
    }

    free_place->model = model;
    return (gn_model_has_gaussians(model)
                ? gn_splatted_model_init(&free_place->splatted, model, &lighting->splats, error)
                : gn_relighter_init(&free_place->relighter, model, error)) &&
                   gn_gpu_mesh_upload(&free_place->mesh, &model->mesh, !gn_model_has_blocks(model), error)
               ? free_place
               : NULL;
}

bool gn_lighting_admit(gn_lighting *lighting, const gn_shadow_pass *shadows, const gn_model *model,
                       gn_error *error) {
    resident *held = resident_for(lighting, model, error);
    if (held && !held->sites.positions.texture)
        held->sites =
            gn_surface_sites_draw(shadows, &held->mesh, model->surface.width, model->surface.height);
    return held != NULL;
}

static slot *slot_for(gn_lighting *lighting, const gn_instance *instance, gn_error *error) {
    slot *free_place = lighting->slots;
    for (slot *object = lighting->slots; object < lighting->slots + GN_MAX_OBJECTS; object++) {
        if (object->id == instance->id)
            return object;
        if (!object->id)
            free_place = object;
    }
    resident *held = resident_for(lighting, instance->model, error);
    if (!held ||
        (gn_model_has_blocks(instance->model) && !gn_slot_pass_prepare(&lighting->voxel_slots, error)))
        return NULL;
    *free_place = (slot){.id = instance->id,
                         .resident = held,
                         .maps = gn_lightmaps_create(instance->model),
                         .caster = {.mesh = &held->mesh,
                                    .sites = &held->sites,
                                    .lightmap_width = instance->model->surface.width,
                                    .lightmap_height = instance->model->surface.height,
                                    .turn_deg = NAN}};
    return free_place;
}

/* Diffuse transfer falls off at least as the inverse of the band, and function k is in a band near sqrt(2 k).
 */
static float detail_weight(const gn_basis *basis, int k) {
    return basis->kind == GN_BASIS_HARMONICS ? 1 / (float)(1 + k) : 1;
}

/* The greater of the relative change in the light and the change in albedo. The keys' own light is not in
 * the lightmaps, and what they bounce counts for less. */
static float change_between(const gn_relight_inputs *before, const gn_relight_inputs *after,
                            const gn_basis *basis) {
    float difference = 0, size = 1e-12f;
    for (int k = 0; k < basis->count; k++) {
        difference += glms_vec3_distance2(before->rest[k], after->rest[k]) * detail_weight(basis, k);
        if (k < basis->coarse_count)
            difference += BOUNCE_WEIGHT * glms_vec3_distance2(before->whole[k], after->whole[k]);
        size += glms_vec3_norm2((k < basis->coarse_count ? after->whole : after->rest)[k]);
    }
    return fmaxf(sqrtf(difference / size), gn_largest_difference(before->desk_albedo, after->desk_albedo));
}

static void set_wanted(slot *object, const gn_instance *instance, const gn_light *light,
                       const gn_key_lights *keys, vec3s desk_shade) {
    const gn_basis *basis = &instance->model->basis;
    gn_relight_inputs *wanted = &object->wanted;
    wanted->desk_albedo = instance->desk_albedo;
    vec4s reflected = gn_paint_albedo(&instance->paint, instance->table);
    wanted->paint_albedo = glms_vec4(
        glms_vec3_maxv(glms_vec3_add(glms_vec3(reflected), glms_mat3_mulv(instance->emission, gn_grey(1))),
                       gn_grey(0)),
        reflected.w);
    wanted->remainder = gn_key_lights_remainder(keys->keys);
    gn_light_project_both(light, keys->lobes, basis, instance->placement.turn_deg, wanted->whole,
                          wanted->rest);
    for (int k = 0; k < basis->count; k++) {
        wanted->whole[k] = glms_vec3_div(wanted->whole[k], desk_shade);
        wanted->rest[k] = glms_vec3_div(wanted->rest[k], desk_shade);
    }
}

static bool relight(gn_lighting *lighting, const gn_room_light *room, slot *object, gn_error *error) {
    const gn_model *model = object->resident->model;
    object->shown = object->wanted;
    object->revision++;
    if (gn_model_has_gaussians(model))
        return gn_splat_relight(&lighting->splats, &object->resident->splatted,
                                &(gn_splat_inputs){room->light, room->keys->lobes, object->caster.turn_deg,
                                                   object->wanted.desk_albedo, object->wanted.paint_albedo},
                                &object->maps, error);
    gn_relight(&object->resident->relighter, &object->wanted, &object->maps);
    if (gn_model_has_blocks(model) && !room->captured)
        gn_slot_pass_predict(&lighting->voxel_slots, room->light, room->keys->lobes, object->caster.turn_deg,
                             object->wanted.paint_albedo.w > 0
                                 ? gn_saturate(glms_vec3(object->wanted.paint_albedo))
                                 : model->blocks.albedo,
                             &object->maps.surface);
    return true;
}

static void follow_capture(const gn_lighting *lighting, const gn_room_light *room, bool turned,
                           slot *object) {
    object->caster.sites = NULL;
    if (turned || object->captured_revision != room->captured->revision)
        gn_slot_pass_fill(&lighting->voxel_slots, &room->captured->map, &room->captured->weights[room->fill],
                          (int)lroundf(fmodf(object->caster.turn_deg - room->probe_turn_deg, 360) / 90),
                          &object->maps.surface);
    object->captured_revision = room->captured->revision;
}

bool gn_lighting_update(gn_lighting *lighting, const gn_room_light *room, const gn_instance *instances,
                        int count, gn_lit_instance *lit, gn_error *error) {
    const gn_light *light = room->light;
    const gn_key_lights *keys = room->keys;
    vec3s desk_shade = glms_vec3_maxv(gn_light_desk_shade(light), gn_grey(1e-6f));
    slot *stalest = NULL;
    float greatest_change = VISIBLE_CHANGE;
    for (int i = 0; i < count; i++) {
        slot *object = slot_for(lighting, &instances[i], error);
        if (!object)
            return false;
        set_wanted(object, &instances[i], light, keys, desk_shade);
        float change = change_between(&object->shown, &object->wanted, &instances[i].model->basis);
        bool turned = object->caster.turn_deg != instances[i].placement.turn_deg;
        object->caster.turn_deg = instances[i].placement.turn_deg;
        if (room->captured && gn_model_has_blocks(instances[i].model))
            follow_capture(lighting, room, turned, object);
        bool sudden = change > SUDDEN_CHANGE || keys->reseated ||
                      !glms_vec4_eqv(object->shown.paint_albedo, object->wanted.paint_albedo);
        if (sudden || turned) {
            if (!relight(lighting, room, object, error))
                return false;
        } else if (change > greatest_change) {
            greatest_change = change;
            stalest = object;
        }
        object->caster.board_from_mesh = gn_board_from_model(instances[i].placement);
        lit[i] = (gn_lit_instance){
            &object->caster,
            &instances[i].model->patch,
            object->maps.surface.texture,
            object->maps.ground.texture,
            gn_paint_equal(&instances[i].paint, &instances[i].model->paint) ? object->maps.gloss.texture : 0,
            &object->resident->gloss_sites,
            sudden,
            object->revision};
    }
    lighting->frames_to_wait = gn_max(lighting->frames_to_wait - 1, 0);
    if (!stalest || lighting->frames_to_wait)
        return true;
    lighting->frames_to_wait = GRADUAL_EVERY_FRAMES;
    return relight(lighting, room, stalest, error);
}
