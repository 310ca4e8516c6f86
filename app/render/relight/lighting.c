#include "render/relight/lighting.h"

/* A change of 1% in linear light is about one step of an 8-bit frame. */
static const float VISIBLE_CHANGE = 0.01f;

/* On an object that moves, a change goes unseen up to this size. */
static const float MOVING_CHANGE = 0.04f;

/* A smaller change than this can wait for the budget, so that a hand-held camera does not pay for it all the
 * time. */
static const float SUDDEN_CHANGE = 0.2f;

static const float BOUNCE_WEIGHT = 0.1f; /* Bounced light counts by the square of a typical albedo. */

static const float DESK_WEIGHT = 0.5f; /* The desk fills half of an upright surface's view. */

/* A frame projects the light for this many objects that have not changed, or for all once it finds a jump. */
enum { EXAMINED_PER_FRAME = 3 };

/* Each size class has this step for gn_lightmaps_thin_ground, and a map keeps at least this many texels a
 * side. The whole ground is this share of a relighting's cost. */
static const int GROUND_STEPS[GN_SIZE_CLASSES] = {1, 1, 2, 3};
enum { LEAST_GROUND_SIDE = 48 };
static const float GROUND_COST = 0.45f;

static const float UNBAKED_COST = 0.2f; /* An object with no bake only has its gathered light summed again. */

void gn_lighting_pass_free(gn_lighting_pass *pass) {
    gn_relight_programs_free(&pass->programs);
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
                              : gn_relighter_init(&lighting->relighter, model, &pass->programs, error)) &&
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
    return fmaxf(sqrtf(difference / size),
                 DESK_WEIGHT * gn_largest_difference(before->desk_albedo, after->desk_albedo));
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

static int ground_step_for(const gn_drawn *drawn, bool is_hurried) {
    const gn_transfer *transfer = &drawn->instance.model->transfer;
    const int step = GROUND_STEPS[is_hurried ? GN_SIZE_CLASSES - 1 : drawn->size_class];
    return transfer->kind == GN_TRANSFER_GAUSSIANS
               ? 1
               : gn_max(gn_min(step, transfer->ground_size.width / LEAST_GROUND_SIDE), 1);
}

/* Live, an object that moves has a thin ground. */
static int present_ground_step(const gn_drawn *drawn, const gn_budget *budget) {
    return ground_step_for(drawn, gn_budget_is_live(budget) && (drawn->is_moving || drawn->has_changed));
}

/* Gaussians draw all their maps together. */
static bool has_two_parts(const gn_drawn *drawn) {
    return drawn->is_baked && drawn->instance.model->transfer.kind != GN_TRANSFER_GAUSSIANS;
}

static float surface_cost(const gn_drawn *drawn) {
    return has_two_parts(drawn) ? 1 - GROUND_COST : drawn->is_baked ? 1 : UNBAKED_COST;
}

static float ground_cost(const gn_drawn *drawn, int step) {
    return has_two_parts(drawn) ? GROUND_COST / glm_pow2((float)step) : 0;
}

static bool relight_surface(gn_lighting_pass *pass, const gn_room_light *everywhere, gn_drawn *drawn,
                            gn_object_lighting *lighting, gn_error *error) {
    const gn_transfer *transfer = &drawn->instance.model->transfer;
    const gn_relight_inputs *wanted = &lighting->wanted;
    gn_light scratch;
    const gn_room_light room = gn_room_light_at(everywhere, drawn, &scratch);
    drawn->revisions.shading++;
    lighting->shown = *wanted;
    lighting->shows_bake = drawn->is_baked;
    lighting->change = 0;
    lighting->owes_ground = true;
    lighting->owes_jump |= lighting->has_jumped;
    lighting->has_jumped = lighting->is_urgent = false;
    if (!drawn->is_baked)
        return true;
    if (transfer->kind == GN_TRANSFER_GAUSSIANS) {
        const gn_splat_inputs inputs = {.light = room.light,
                                        .key_lobes = room.keys->lobes,
                                        .turn_deg = drawn->turn_deg,
                                        .desk_albedo = wanted->desk_albedo,
                                        .paint_albedo = wanted->paint_albedo};
        return gn_splat_relight(&pass->splats, &lighting->shared->splatted, &inputs, &lighting->maps, error);
    }
    gn_relight_surface(&lighting->shared->relighter, wanted, &lighting->maps);
    if (transfer->kind == GN_TRANSFER_SLOTS && !room.captured) {
        const vec3s albedo = wanted->paint_albedo.w > 0 ? gn_saturate(glms_vec3(wanted->paint_albedo))
                                                        : transfer->slots.albedo;
        gn_slot_pass_predict(&pass->slots, room.light, room.keys->lobes, drawn->turn_deg, albedo,
                             &lighting->maps.surface);
    }
    return true;
}

/* The other caches hear of the new light once both maps hold it. */
static void relight_ground(gn_drawn *drawn, gn_object_lighting *lighting, int step) {
    drawn->revisions.light++;
    drawn->revisions.light_jump += lighting->owes_jump;
    lighting->owes_ground = lighting->owes_jump = false;
    lighting->ground_step = step;
    if (!has_two_parts(drawn))
        return;
    gn_lightmaps_thin_ground(&lighting->maps, drawn->instance.model, lighting->ground_step);
    gn_relight_ground(&lighting->shared->relighter, &lighting->shown, &lighting->maps);
}

/* Draws the maps that must not wait. Live, the ground follows its surface by a frame. An object cannot be
 * drawn at all without its first maps. */
static bool relight_urgently(gn_lighting_pass *pass, const gn_room_light *room, gn_budget *budget, int row,
                             gn_drawn *drawn, gn_object_lighting *cache, gn_error *error) {
    const int step = present_ground_step(drawn, budget);
    const bool has_nothing = !cache->ground_step || cache->shows_bake != drawn->is_baked;
    if (has_nothing)
        gn_budget_charge(budget, GN_WORK_RELIGHT, surface_cost(drawn) + ground_cost(drawn, step));
    if (has_nothing || (cache->is_urgent && !cache->owes_ground &&
                        gn_budget_ask(budget, GN_WORK_RELIGHT, surface_cost(drawn), true))) {
        pass->next_relit = row + 1;
        if (!relight_surface(pass, room, drawn, cache, error))
            return false;
        if (!has_nothing && gn_budget_is_live(budget) && has_two_parts(drawn))
            return true;
    }
    if (cache->owes_ground &&
        (has_nothing || gn_budget_ask(budget, GN_WORK_RELIGHT, ground_cost(drawn, step), true)))
        relight_ground(drawn, cache, step);
    return true;
}

/* Fills a block model's lightmap from the slots that the voxel probe shows. */
static void follow_capture(const gn_lighting_pass *pass, const gn_room_light *room, float probe_turn_deg,
                           gn_drawn *drawn, gn_object_lighting *lighting) {
    const gn_captured_slots *captured = room->captured;
    if (lighting->seen.turn == drawn->revisions.turn && lighting->captured_revision == captured->revision)
        return;
    gn_slot_pass_fill(&pass->slots, &captured->map, &captured->weights[room->fill],
                      (int)lroundf(fmodf(drawn->turn_deg - probe_turn_deg, 360) / 90),
                      &lighting->maps.surface);
    lighting->captured_revision = captured->revision;
    drawn->revisions.shading++;
}

/* Finds the light that an object wants, and how far its maps are from that. Returns whether it has newly
 * jumped. */
static bool examine(const gn_room_light *room, const gn_drawn *drawn, gn_object_lighting *cache) {
    gn_light scratch;
    const gn_room_light here = gn_room_light_at(room, drawn, &scratch);
    const bool had_jumped = cache->has_jumped;
    set_wanted(&here, drawn, cache);
    cache->change = change_between(&cache->shown, &cache->wanted, &drawn->instance.model->transfer.basis);
    cache->has_jumped |= cache->change > SUDDEN_CHANGE || room->keys->reassigned ||
                         cache->shows_bake != drawn->is_baked ||
                         !glms_vec4_eqv(cache->shown.paint_albedo, cache->wanted.paint_albedo);
    cache->is_urgent |= cache->has_jumped || (cache->seen.turn != drawn->revisions.turn && !drawn->is_moving);
    return cache->has_jumped && !had_jumped;
}

static void examine_some(gn_lighting_pass *pass, const gn_room_light *room, const gn_drawn *drawn,
                         gn_object_lighting *lighting, int row_count) {
    const int count = row_count - GN_FIRST_OBJECT_ROW, first = pass->next_examined % count;
    bool needs_all = room->keys->reassigned;
    for (int step = 0; step < count; step++) {
        const int row = GN_FIRST_OBJECT_ROW + (first + step) % count;
        const gn_revisions *seen = &lighting[row].seen, *now = &drawn[row].revisions;
        const bool has_changed = lighting[row].is_urgent || seen->pose != now->pose ||
                                 seen->material != now->material ||
                                 lighting[row].shows_bake != drawn[row].is_baked;
        if (needs_all || has_changed || step < EXAMINED_PER_FRAME)
            needs_all |= examine(room, &drawn[row], &lighting[row]) && step < EXAMINED_PER_FRAME;
    }
    pass->next_examined = first + EXAMINED_PER_FRAME;
}

/* Returns the row whose light has drifted most, or -1 if none shows it. Maps that have become too coarse
 * count as just visible. */
static int find_stalest(const gn_budget *budget, const gn_drawn *drawn, const gn_object_lighting *lighting,
                        int row_count) {
    int stalest = -1;
    for (int row = GN_FIRST_OBJECT_ROW; row < row_count; row++)
        if ((lighting[row].change > (drawn[row].is_moving ? MOVING_CHANGE : VISIBLE_CHANGE) ||
             lighting[row].ground_step > present_ground_step(&drawn[row], budget)) &&
            !lighting[row].owes_ground && (stalest < 0 || lighting[row].change > lighting[stalest].change))
            stalest = row;
    return stalest;
}

bool gn_lighting_update(gn_lighting_pass *pass, const gn_room_light *room, gn_budget *budget, gn_drawn *drawn,
                        gn_object_lighting *lighting, int row_count, gn_error *error) {
    if (!pass->no_attributes)
        glGenVertexArrays(1, &pass->no_attributes);
    glBindVertexArray(pass->no_attributes);
    examine_some(pass, room, drawn, lighting, row_count);
    for (int step = 0, first = pass->next_relit; step < row_count; step++) {
        const int row = (first + step) % row_count;
        if (row == GN_OCCLUDER_ROW)
            continue;
        const gn_model *model = drawn[row].instance.model;
        gn_object_lighting *cache = &lighting[row];
        const bool is_baked = drawn[row].is_baked;
        if (is_baked && !gn_model_lighting_prepare(cache->shared, pass, model, error))
            return false;
        if (is_baked && !cache->maps.ground.texture)
            cache->maps = gn_lightmaps_create(model);
        if (room->captured && gn_drawn_has_slots(&drawn[row]))
            follow_capture(pass, room, drawn[GN_OCCLUDER_ROW].turn_deg, &drawn[row], cache);
        cache->seen = drawn[row].revisions;
        if (!relight_urgently(pass, room, budget, row, &drawn[row], cache, error))
            return false;
        budget->has_backlog |= cache->owes_ground || cache->is_urgent;
    }
    const int row = find_stalest(budget, drawn, lighting, row_count);
    if (row < 0 || !gn_budget_ask(budget, GN_WORK_RELIGHT, surface_cost(&drawn[row]), false))
        return true;
    budget->has_backlog = true;
    examine(room, &drawn[row], &lighting[row]);
    return relight_surface(pass, room, &drawn[row], &lighting[row], error) &&
           (gn_budget_is_live(budget) ||
            relight_urgently(pass, room, budget, row, &drawn[row], &lighting[row], error));
}
