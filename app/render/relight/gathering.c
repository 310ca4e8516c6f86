#include "render/relight/gathering.h"

#include <stdlib.h>

#include <xxhash.h>

#include "shaders.h"

/* Light is carried through this many bounces at once. After that, each new group of rays takes it one
 * further. */
enum { BOUNCES = 4 };

/* Two objects are neighbours if the larger one's radius is at least this share of their distance. It then
 * hides about 1% of the other's light. */
static const float NEIGHBOUR_SINE = 0.17f;

/* A baked object of each size class gets this many groups of rays, which only find its neighbours' effect.
 * Live, any object starts with the last. */
static const int GROUPS[GN_SIZE_CLASSES] = {GN_RAY_GROUPS, GN_RAY_GROUPS, 2, 2};

/* Of the cost of one group, this share is for its rays. The rest is for the keys, the sums and the upload. */
static const float TRACING_COST = 0.5f;

void gn_object_gathering_free(gn_object_gathering *gathering) {
    if (gathering->gather)
        gn_gather_free(gathering->gather);
    free(gathering->gather);
    free(gathering->texels);
    gn_target_destroy(&gathering->surface);
    glDeleteTextures(1, &gathering->ground);
    *gathering = (gn_object_gathering){0};
}

void gn_gathering_pass_free(gn_gathering_pass *pass) {
    glDeleteProgram(pass->copy);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_gathering_pass){0};
}

gn_ground_light gn_ground_light_of(const gn_drawn *drawn, const gn_object_lighting *lighting,
                                   const gn_object_gathering *gathering) {
    return drawn->is_baked ? (gn_ground_light){.texture = lighting->maps.ground.texture,
                                               .patch = drawn->instance.model->transfer.patch}
                           : (gn_ground_light){gathering->ground, gathering->gather->patch,
                                               gathering->gather->patch_centre};
}

/* One row's work in this frame. */
typedef struct {
    int neighbour_count, neighbours[GN_MAX_NEIGHBOURS]; /* These are rows, in the order of their serials. */
    int bounces;
} plan;

static float nearness_of(const gn_drawn *a, const gn_drawn *b) {
    return fmaxf(gn_drawn_radius_mm(a), gn_drawn_radius_mm(b)) /
           fmaxf(glms_vec3_distance(gn_drawn_centre_mm(a), gn_drawn_centre_mm(b)), 1e-3f);
}

static plan find_neighbours(const gn_gathering_job *job, const bool is_left_out[GN_MAX_ROWS], int row) {
    plan found = {0};
    float nearness[GN_MAX_ROWS] = {0};
    for (int other = GN_FIRST_OBJECT_ROW; other < job->row_count; other++)
        nearness[other] =
            other == row || is_left_out[other] ? 0 : nearness_of(&job->drawn[row], &job->drawn[other]);
    while (found.neighbour_count < GN_MAX_NEIGHBOURS) {
        int nearest = 0;
        for (int other = GN_FIRST_OBJECT_ROW; other < job->row_count; other++)
            nearest = nearness[other] > nearness[nearest] ? other : nearest;
        if (nearness[nearest] < NEIGHBOUR_SINE)
            break;
        nearness[nearest] = 0;
        int place = found.neighbour_count++;
        for (; place && job->drawn[found.neighbours[place - 1]].serial > job->drawn[nearest].serial; place--)
            found.neighbours[place] = found.neighbours[place - 1];
        found.neighbours[place] = nearest;
    }
    return found;
}

/* Copies of a model that are painted alike have the same albedos. */
static void paint(const gn_gathering_job *job, int row) {
    gn_gather *gather = job->gathering[row].gather;
    for (int earlier = GN_FIRST_OBJECT_ROW; earlier < row; earlier++) {
        const gn_gather *copy = job->gathering[earlier].gather;
        if (copy && copy->surfels == gather->surfels && gn_coating_equal(copy->coating, gather->coating)) {
            for (int i = 0; i < gather->surfels->count; i++)
                gather->sites[i].albedo = copy->sites[i].albedo;
            return;
        }
    }
    gn_gather_paint(gather);
}

/* Brings all that the gather borrows up to date, apart from its neighbours. */
static bool prepare(const gn_gathering_job *job, int row, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_object_gathering *cache = &job->gathering[row];
    if (!cache->gather && !(cache->gather = gn_alloc(1, sizeof(gn_gather), error)))
        return false;
    gn_gather *gather = cache->gather;
    if (!(gather->surfels = gn_model_shape_surfels(job->shapes[row]->shared, error)) ||
        !gn_shape_body(job->shapes[row], drawn, &gather->body, error))
        return false;
    gather->coating = &drawn->instance.coating;
    gather->is_baked = drawn->is_baked;
    gather->light = drawn->light;
    cache->wanted_groups = drawn->is_baked ? GROUPS[drawn->size_class] : GN_RAY_GROUPS;
    if (cache->seen.material != drawn->revisions.material)
        paint(job, row);
    gn_light scratch;
    if (cache->seen.light != drawn->revisions.light)
        gn_ambient_set(&gather->ambient, gn_room_light_at(job->room, drawn, &scratch).light,
                       job->room->keys->lobes, &drawn->light, drawn->instance.desk_albedo);
    return true;
}

static uint64_t hashed(uint64_t hash, uint32_t value) {
    return XXH3_64bits_withSeed(&value, sizeof value, hash);
}

/* An object that changes its shape gets new rays in every other frame. While anything moves, the other
 * objects take turns, and less often. */
static bool is_due(const gn_gathering_job *job, int row) {
    bool moves = false;
    for (int other = GN_FIRST_OBJECT_ROW; other < job->row_count; other++)
        moves |= job->drawn[other].is_moving;
    if (!moves)
        return gn_budget_grant(job->budget, GN_WORK_GATHER);
    const gn_drawn *drawn = &job->drawn[row];
    if (drawn->is_moving && job->gathering[row].placed_geometry != drawn->revisions.geometry)
        return !job->budget->is_off_beat && gn_budget_ask(job->budget, GN_WORK_GATHER, 1, true);
    return job->budget->is_off_beat && gn_budget_grant(job->budget, GN_WORK_LAGGING_GATHER);
}

/* Gives a gather its neighbours, and notes what has changed. Returns a hash of the key lights' aims. */
static uint64_t follow_neighbours(const gn_gathering_job *job, int row, const plan *work) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_object_gathering *cache = &job->gathering[row];
    uint64_t company = hashed(0, drawn->is_baked), places = 0, paints = 0, aims = 0;
    for (int i = -1; i < work->neighbour_count; i++) {
        const gn_drawn *member = i < 0 ? drawn : &job->drawn[work->neighbours[i]];
        company = hashed(company, member->serial);
        places = hashed(hashed(places, member->revisions.geometry), member->revisions.pose);
        paints = hashed(paints, member->revisions.material);
        if (i >= 0)
            cache->gather->neighbours[i] = job->gathering[work->neighbours[i]].gather;
    }
    cache->gather->neighbour_count = work->neighbour_count;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        aims = hashed(aims, drawn->light.keys[slot].aim);
    if (company != cache->company)
        gn_gather_forget(cache->gather);
    cache->is_stale |= places != cache->places;
    cache->is_unlit |= paints != cache->paints || cache->seen.light_jump != drawn->revisions.light_jump;
    cache->company = company;
    cache->places = places;
    cache->paints = paints;
    return aims;
}

/* Returns how many groups of rays a gather that has none may start with in this frame. An object that is not
 * baked cannot be drawn without them. */
static int first_groups(const gn_gathering_job *job, int row) {
    const int groups =
        gn_budget_is_live(job->budget) ? GROUPS[GN_SIZE_CLASSES - 1] : job->gathering[row].wanted_groups;
    const float size = 1 + TRACING_COST * (float)(groups - 1);
    if (job->drawn[row].is_baked)
        return gn_budget_ask(job->budget, GN_WORK_GATHER, size, true) ? groups : 0;
    gn_budget_charge(job->budget, GN_WORK_GATHER, size);
    return groups;
}

/* Casts the rays that are due, and decides how many bounces the row needs. */
static bool trace(gn_gathering_pass *pass, const gn_gathering_job *job, int row, plan *work,
                  gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_object_gathering *cache = &job->gathering[row];
    gn_gather *gather = cache->gather;
    const uint64_t aims = follow_neighbours(job, row, work);
    const bool restarts = !gather->valid_groups,
               is_reshaped = cache->placed_geometry != drawn->revisions.geometry;
    const int groups = restarts ? first_groups(job, row) : gn_gathering_is_pending(cache) && is_due(job, row);
    if (restarts && !groups)
        return true;
    /* A new lightmap has been paid for already, and must take its neighbours' effect in the same frame. */
    const bool has_new_light = cache->seen.light != drawn->revisions.light,
               moves = restarts || (groups && cache->is_stale),
               relit = (restarts || cache->is_unlit || aims != cache->aims) &&
                       (groups || has_new_light ||
                        gn_budget_ask(job->budget, GN_WORK_GATHER, 1 - TRACING_COST, cache->is_unlit));
    if (moves)
        gn_gather_move(gather, !restarts && drawn->is_moving);
    if (moves || relit)
        gn_gather_trace_keys(gather);
    if (restarts)
        gn_gather_guess(gather);
    work->bounces = relit ? BOUNCES : groups || has_new_light;
    cache->is_stale &= !moves;
    cache->is_unlit &= !relit;
    cache->placed_geometry = moves ? drawn->revisions.geometry : cache->placed_geometry;
    cache->aims = relit ? aims : cache->aims;
    pass->next_row = (groups && !is_reshaped) || relit ? row + 1 : pass->next_row;
    return !groups || gn_gather_trace(gather, groups, error);
}

/* Multiplies the bound target by a baked lightmap of its size. */
static bool multiply_by(gn_gathering_pass *pass, GLuint lightmap, gn_error *error) {
    if (!pass->copy) {
        if (!(pass->copy = gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_copy_frag, "", error)))
            return false;
        glGenVertexArrays(1, &pass->no_attributes);
    }
    glUseProgram(pass->copy);
    gn_uniform_texture(pass->copy, "source", 0, lightmap);
    glBindVertexArray(pass->no_attributes);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDisable(GL_BLEND);
    return true;
}

static void upload_ground(gn_object_gathering *cache) {
    vec3s texels[GN_GROUND_SITES];
    gn_gather_ground(cache->gather, texels);
    if (!cache->ground)
        cache->ground = gn_gl_texture_2d(GL_RGBA16F, GN_GROUND_SIDE, GN_GROUND_SIDE);
    glBindTexture(GL_TEXTURE_2D, cache->ground);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, GN_GROUND_SIDE, GN_GROUND_SIDE, GL_RGB, GL_FLOAT, texels);
}

/* A block model's lightmap holds slots and not places, so it cannot take its neighbours' effect. */
static bool upload(gn_gathering_pass *pass, const gn_gathering_job *job, int row, gn_error *error) {
    gn_drawn *drawn = &job->drawn[row];
    gn_object_gathering *cache = &job->gathering[row];
    const gn_lightmap_size size = drawn->instance.model->transfer.surface_size;
    if (gn_drawn_has_slots(drawn)) {
        gn_target_destroy(&cache->surface);
        return true;
    }
    if (!cache->texels &&
        !(cache->texels = gn_alloc((size_t)size.width * (size_t)size.height, sizeof(vec4s), error)))
        return false;
    gn_gather_surface(cache->gather, cache->texels);
    drawn->revisions.shading++;
    gn_target_resize(&cache->surface, GL_RGBA16F, size.width, size.height);
    glBindTexture(GL_TEXTURE_2D, cache->surface.texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, size.width, size.height, GL_RGBA, GL_FLOAT, cache->texels);
    if (drawn->is_baked) {
        gn_target_bind(&cache->surface);
        return multiply_by(pass, job->lighting[row].maps.surface.texture, error);
    }
    upload_ground(cache);
    drawn->revisions.light++;
    return true;
}

/* Finds the neighbours of each row. A baked object stays out of it until the budget lets its model's surfels
 * be chosen. */
static bool make_plans(const gn_gathering_job *job, plan plans[GN_MAX_ROWS], gn_error *error) {
    bool is_left_out[GN_MAX_ROWS] = {0}, any_left_out = false;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        gn_model_shape *model = job->shapes[row]->shared;
        plans[row] = job->objects_are_apart ? (plan){0} : find_neighbours(job, is_left_out, row);
        if (model->surfels.count || (job->drawn[row].is_baked && !plans[row].neighbour_count))
            continue;
        if (!job->drawn[row].is_baked)
            gn_budget_spend(job->budget, GN_WORK_SURFELS);
        else if (!gn_budget_ask(job->budget, GN_WORK_SURFELS, 1, true))
            any_left_out = is_left_out[row] = true;
        if (!is_left_out[row] && !gn_model_shape_surfels(model, error))
            return false;
    }
    for (int row = GN_FIRST_OBJECT_ROW; any_left_out && row < job->row_count; row++)
        plans[row] = is_left_out[row] ? (plan){0} : find_neighbours(job, is_left_out, row);
    return true;
}

bool gn_gathering_update(gn_gathering_pass *pass, const gn_gathering_job *job, gn_error *error) {
    plan plans[GN_MAX_ROWS] = {0};
    bool ok = make_plans(job, plans, error);
    for (int row = GN_FIRST_OBJECT_ROW; ok && row < job->row_count; row++) {
        if (plans[row].neighbour_count || !job->drawn[row].is_baked) {
            ok = prepare(job, row, error);
        } else if (job->gathering[row].gather) {
            gn_object_gathering_free(&job->gathering[row]);
            job->drawn[row].revisions.shading++;
        }
    }
    /* Rows take turns at the budget. */
    for (int step = 0, first = pass->next_row; ok && step < job->row_count; step++) {
        const int row = (first + step) % job->row_count;
        ok = !job->gathering[row].gather || trace(pass, job, row, &plans[row], error);
    }
    for (int bounce = 0; bounce < BOUNCES; bounce++)
        for (int row = GN_FIRST_OBJECT_ROW; ok && row < job->row_count; row++)
            ok = bounce >= plans[row].bounces || gn_gather_solve(job->gathering[row].gather, error);
    for (int row = GN_FIRST_OBJECT_ROW; ok && row < job->row_count; row++) {
        ok = !plans[row].bounces || upload(pass, job, row, error);
        if (job->gathering[row].gather)
            job->gathering[row].seen = job->drawn[row].revisions;
    }
    return ok;
}
