#include "render/relight/lighting.h"

/* A change of 1% in linear light is about one step of an 8-bit frame. */
static const float VISIBLE_CHANGE = 0.01f;

/* On an object that moves, a change goes unseen up to this size. */
static const float MOVING_CHANGE = 0.04f;

/* A smaller change than this can wait for the budget, so that a hand-held camera does not pay for it all the
 * time. */
static const float SUDDEN_CHANGE = 0.2f;

static const float BOUNCE_WEIGHT = 0.1f; /* Bounced light counts by the square of a typical albedo. */

void gn_lighting_pass_free(gn_lighting_pass *pass) {
    gn_slot_pass_free(&pass->slots);
    gn_splat_pass_free(&pass->splats);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_lighting_pass){0};
}

void gn_model_lighting_free(gn_model_lighting *lighting) {
    gn_relighter_free(&lighting->relighter);
    gn_splatted_model_free(&lighting->splatted);
    lighting->prepared = false;
}

void gn_object_lighting_free(gn_object_lighting *lighting) {
    gn_lightmaps_destroy(&lighting->maps);
}

bool gn_model_lighting_prepare(gn_model_lighting *lighting, gn_lighting_pass *pass, const gn_model *model,
                               gn_error *error) {
    const gn_transfer_kind kind = model->transfer.kind;
    if (lighting->prepared || kind == GN_TRANSFER_NONE)
        return true;
    lighting->prepared = (kind == GN_TRANSFER_GAUSSIANS
                              ? gn_splatted_model_init(&lighting->splatted, model, &pass->splats, error)
                              : gn_relighter_init(&lighting->relighter, model, error)) &&
                         (kind != GN_TRANSFER_SLOTS || gn_slot_pass_prepare(&pass->slots, error));
    if (!lighting->prepared)
        gn_model_lighting_free(lighting);
    return lighting->prepared;
}

/* Weights a coefficient's squared change. Diffuse transfer falls off at least as the inverse of the band,
 * and function k is in a band near sqrt(2 k). */
static float detail_weight(const gn_basis *basis, int k) {
    return basis->kind == GN_BASIS_HARMONICS ? 1 / (float)(1 + k) : 1;
}

/* Returns the greater of the relative change in the light and the change in the desk's albedo. The key
 * lights' direct light is not in the lightmaps, and what they bounce counts for less. */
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

static void set_wanted(const gn_room_light *room, const gn_drawn *drawn, gn_object_lighting *lighting) {
    const vec3s desk_shade = drawn->light.desk_shade;
    const gn_basis *basis = &drawn->instance.model->transfer.basis;
    gn_relight_inputs *wanted = &lighting->wanted;
    if (lighting->seen.material != drawn->revisions.material)
        wanted->paint_albedo = gn_coating_albedo(&drawn->instance.coating, drawn->mesh->mesh);
    wanted->desk_albedo = drawn->instance.desk_albedo;
    wanted->remainder = gn_key_lights_remainder(drawn->light.keys);
    gn_light_project_both(room->light, room->keys->lobes, basis, drawn->is_baked ? drawn->turn_deg : 0,
                          wanted->whole, wanted->rest);
    for (int k = 0; k < basis->count; k++) {
        wanted->whole[k] = glms_vec3_div(wanted->whole[k], desk_shade);
        wanted->rest[k] = glms_vec3_div(wanted->rest[k], desk_shade);
    }
}

static bool relight(gn_lighting_pass *pass, const gn_room_light *room, gn_drawn *drawn,
                    gn_object_lighting *lighting, gn_error *error) {
    const gn_transfer *transfer = &drawn->instance.model->transfer;
    const gn_relight_inputs *wanted = &lighting->wanted;
    lighting->shown = *wanted;
    lighting->shows_bake = drawn->is_baked;
    drawn->revisions.light++;
    if (!drawn->is_baked)
        return true;
    if (transfer->kind == GN_TRANSFER_GAUSSIANS) {
        const gn_splat_inputs inputs = {.light = room->light,
                                        .key_lobes = room->keys->lobes,
                                        .turn_deg = drawn->turn_deg,
                                        .desk_albedo = wanted->desk_albedo,
                                        .paint_albedo = wanted->paint_albedo};
        return gn_splat_relight(&pass->splats, &lighting->shared->splatted, &inputs, &lighting->maps, error);
    }
    gn_relight(&lighting->shared->relighter, wanted, &lighting->maps);
    if (transfer->kind == GN_TRANSFER_SLOTS && !room->captured) {
        const vec3s albedo = wanted->paint_albedo.w > 0 ? gn_saturate(glms_vec3(wanted->paint_albedo))
                                                        : transfer->slots.albedo;
        gn_slot_pass_predict(&pass->slots, room->light, room->keys->lobes, drawn->turn_deg, albedo,
                             &lighting->maps.surface);
    }
    return true;
}

/* Fills a block model's lightmap from the slots that the voxel probe shows. */
static void follow_capture(const gn_lighting_pass *pass, const gn_room_light *room, float probe_turn_deg,
                           const gn_drawn *drawn, gn_object_lighting *lighting) {
    const gn_captured_slots *captured = room->captured;
    if (lighting->seen.turn != drawn->revisions.turn || lighting->captured_revision != captured->revision)
        gn_slot_pass_fill(&pass->slots, &captured->map, &captured->weights[room->fill],
                          (int)lroundf(fmodf(drawn->turn_deg - probe_turn_deg, 360) / 90),
                          &lighting->maps.surface);
    lighting->captured_revision = captured->revision;
}

bool gn_lighting_update(gn_lighting_pass *pass, const gn_room_light *room, gn_budget *budget, gn_drawn *drawn,
                        gn_object_lighting *lighting, int row_count, gn_error *error) {
    if (!pass->no_attributes)
        glGenVertexArrays(1, &pass->no_attributes);
    glBindVertexArray(pass->no_attributes);
    gn_light scratch;
    int stalest = -1;
    float greatest_change = VISIBLE_CHANGE;
    for (int row = GN_FIRST_OBJECT_ROW; row < row_count; row++) {
        const gn_model *model = drawn[row].instance.model;
        gn_object_lighting *cache = &lighting[row];
        const bool is_baked = drawn[row].is_baked;
        if (is_baked && !gn_model_lighting_prepare(cache->shared, pass, model, error))
            return false;
        if (is_baked && !cache->maps.ground.texture)
            cache->maps = gn_lightmaps_create(model);
        const gn_room_light here = gn_room_light_at(room, &drawn[row], &scratch);
        set_wanted(&here, &drawn[row], cache);
        if (room->captured && gn_drawn_has_slots(&drawn[row]))
            follow_capture(pass, room, drawn[GN_OCCLUDER_ROW].turn_deg, &drawn[row], cache);

        const float change = change_between(&cache->shown, &cache->wanted, &model->transfer.basis);
        const bool jumped = change > SUDDEN_CHANGE || room->keys->reassigned ||
                            cache->shows_bake != is_baked ||
                            !glms_vec4_eqv(cache->shown.paint_albedo, cache->wanted.paint_albedo);
        drawn[row].revisions.light_jump += jumped;
        if (jumped || (cache->seen.turn != drawn[row].revisions.turn && !drawn[row].is_moving)) {
            if (!relight(pass, &here, &drawn[row], cache, error))
                return false;
        } else if (change > greatest_change && (!drawn[row].is_moving || change > MOVING_CHANGE)) {
            greatest_change = change;
            stalest = row;
        }
        cache->seen = drawn[row].revisions;
    }
    if (stalest < 0 || !gn_budget_grant(budget, GN_WORK_RELIGHT))
        return true;
    const gn_room_light here = gn_room_light_at(room, &drawn[stalest], &scratch);
    return relight(pass, &here, &drawn[stalest], &lighting[stalest], error);
}
