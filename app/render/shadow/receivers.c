#include "render/shadow/receivers.h"

#include <xxhash.h>

/* Near motion, the shadows on a surface that keeps its shape lag by this many frames. */
enum { STRONG_LAG_FRAMES = 2, WEAK_LAG_FRAMES = 8 };

/* One piece of the budget's work looks up a fine map at this many sites. The blur costs this share of that.
 */
static const float SITES_PER_PIECE = 6e4f, BLUR_COST = 0.3f;

static const float POINTS_COST = 2; /* Finding a model's texel points takes this many pieces. */

enum { ROW_STEP = 4 }; /* A software renderer shades blocks of this height. */

static bool is_shaded_by(const gn_caster *receiver, int row, int key) {
    return receiver->shaded_by[row] >> key & 1;
}

/* An object's shadow on itself depends on where it stands only through its map, so that pair leaves the poses
 * out. */
static uint64_t hash_inputs(const gn_shadow_job *job, int receiver, int key) {
    const gn_caster *cache = &job->casters[receiver];
    uint64_t hash = (uint64_t)cache->density;
    for (int row = 0; row < job->row_count; row++) {
        if (!is_shaded_by(cache, row, key))
            continue;
        const uint32_t revisions[] = {job->drawn[row].serial, job->casters[row].map_revisions[key],
                                      row == receiver ? 0 : job->drawn[row].revisions.pose,
                                      row == receiver ? 0 : job->drawn[receiver].revisions.pose};
        hash = XXH3_64bits_withSeed(revisions, sizeof revisions, hash);
    }
    return hash;
}

/* A map of another stance would shade the wrong places, so a channel waits for its object's own map. */
static bool is_stale(const gn_shadow_job *job, int row, int key) {
    const gn_caster *cache = &job->casters[row];
    return job->keys[key].aim && cache->density && cache->maps[key].aim &&
           cache->maps[key].geometry == job->drawn[row].revisions.geometry &&
           (cache->channels[key].next_row || cache->channels[key].inputs != hash_inputs(job, row, key));
}

static bool is_near_motion(const gn_shadow_job *job, int receiver) {
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        if (job->drawn[row].is_moving && job->casters[receiver].shaded_by[row])
            return true;
    return false;
}

/* Live, a surface is hurried when a shadow on it has jumped, and while it or a caster is being dragged. A
 * face is an occluder that never rests, so the occluder's own pose does not count. */
static void follow_hurry(const gn_shadow_job *job, int receiver) {
    gn_caster *cache = &job->casters[receiver];
    uint64_t surroundings = 0;
    bool jumped = false;
    for (int row = 0; row < job->row_count; row++) {
        if (!cache->shaded_by[row])
            continue;
        const uint32_t poses[] = {job->drawn[receiver].revisions.pose,
                                  row == GN_OCCLUDER_ROW ? 0 : job->drawn[row].revisions.pose};
        surroundings =
            row == receiver ? surroundings : XXH3_64bits_withSeed(poses, sizeof poses, surroundings);
        jumped |= job->casters[row].hurried_map_frames == GN_HURRIED_FRAMES;
    }
    job->budget->has_backlog |= cache->hurried_surface_frames > 0;
    cache->hurried_surface_frames =
        gn_budget_is_live(job->budget) && (jumped || surroundings != cache->surroundings)
            ? GN_HURRIED_FRAMES
            : gn_max(cache->hurried_surface_frames - 1, 0);
    cache->surroundings = surroundings;
}

/* Returns the least density that gives a site to each pixel, for the largest object of a size class. */
static int density_on_screen(const gn_drawn *drawn, gn_model_shape *model) {
    if (model->texel_size == 0)
        model->texel_size = gn_mean_texel_size(model->mesh.mesh, model->model->transfer.surface_size);
    const float px_per_texel =
        gn_size_class_limit_px(drawn->size_class) * model->texel_size / (2 * drawn->mesh->radius);
    return gn_max((int)ceilf(fminf(px_per_texel, GN_MAX_SITE_DENSITY)), 1);
}

static gn_surface_sites *sites_of(const gn_shadow_job *job, int row, int density) {
    gn_caster *cache = &job->casters[row];
    if (cache->sites_geometry != job->drawn[row].revisions.geometry)
        for (int i = 0; i < GN_MAX_SITE_DENSITY; i++)
            cache->own_sites.sets[i].steps_done = 0;
    cache->sites_geometry = job->drawn[row].revisions.geometry;
    return &(job->shapes[row]->base.posed ? &cache->own_sites : cache->shared_sites)->sets[density - 1];
}

/* Works on the sites as far as the budget allows. */
static bool prepare_sites(const gn_shadow_job *job, int row, int density, bool is_urgent, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_surface_sites *sites = sites_of(job, row, density);
    if (density == 1 && !gn_surface_sites_are_ready(sites)) {
        if (!job->shapes[row]->shared->points.count &&
            !gn_shadow_job_ask(job, row, GN_WORK_SURFACE_SHADOW, POINTS_COST, true))
            return true;
        const gn_texel_points *points = gn_model_shape_points(job->shapes[row]->shared, error);
        return points && gn_surface_sites_follow(sites, points, drawn->mesh->mesh, error);
    }
    while (!gn_surface_sites_are_ready(sites) &&
           gn_shadow_job_ask(job, row, GN_WORK_SURFACE_SHADOW, 1, is_urgent))
        gn_surface_sites_advance(sites, job->pass->sites, drawn->mesh,
                                 drawn->instance.model->transfer.surface_size, density);
    return true;
}

/* The old shadows are stretched over the new target, and serve until each channel has been drawn again. */
static void set_density(const gn_shadow_job *job, int row, int density) {
    gn_caster *cache = &job->casters[row];
    const gn_target *size = &sites_of(job, row, density)->positions;
    gn_target old = cache->visibility;
    cache->visibility = gn_target_create(GL_RGBA8, size->width, size->height);
    const bool had_shadows = cache->density > 0;
    cache->density = density;
    if (had_shadows) {
        glBindFramebuffer(GL_READ_FRAMEBUFFER, old.framebuffer);
        glBlitFramebuffer(0, 0, old.width, old.height, 0, 0, size->width, size->height, GL_COLOR_BUFFER_BIT,
                          GL_LINEAR);
    } else {
        gn_gl_clear(1);
    }
    for (int key = 0; key < GN_KEY_LIGHTS; key++) {
        cache->channels[key].next_row = 0;
        cache->channels[key].is_wrong |= !had_shadows;
    }
    gn_target_destroy(&old);
    job->drawn[row].revisions.shading++;
}

/* Gives a row the visibility that suits it. A surface that has shrunk on screen keeps its finer one. */
static bool size_visibility(const gn_shadow_job *job, int row, bool is_coarse, gn_error *error) {
    gn_caster *cache = &job->casters[row];
    const int wanted =
        is_coarse ? 1 : gn_max(density_on_screen(&job->drawn[row], job->shapes[row]->shared), cache->density);
    if (wanted == cache->density)
        return true;
    if (!prepare_sites(job, row, wanted, !cache->density, error))
        return false;
    if (gn_surface_sites_are_ready(sites_of(job, row, wanted)))
        set_density(job, row, wanted);
    if (!cache->visibility.texture) { /* Until its sites are ready, it is lit with no shadows. */
        cache->visibility = gn_target_create(GL_RGBA8, 1, 1);
        gn_gl_clear(1);
    }
    return true;
}

/* Lists the shadows that can fall on a surface, and returns their number. */
static int list_shadows(const gn_shadow_job *job, int receiver, int key, gn_cast_shadow *shadows) {
    int count = 0;
    for (int row = 0; row < job->row_count; row++)
        if (is_shaded_by(&job->casters[receiver], row, key) && job->casters[row].maps[key].aim)
            shadows[count++] = (gn_cast_shadow){
                .map = &job->casters[row].maps[key],
                .is_apart = glms_vec3_distance(gn_drawn_centre_mm(&job->drawn[row]),
                                               gn_drawn_centre_mm(&job->drawn[receiver])) >
                            gn_drawn_radius_mm(&job->drawn[row]),
                .caster_from_surface = row == receiver
                                           ? glms_mat4_identity()
                                           : glms_mat4_mul(glms_mat4_inv(job->drawn[row].board_from_mesh),
                                                           job->drawn[receiver].board_from_mesh)};
    return count;
}

/* Draws all of a channel if that is urgent, and otherwise one more piece. Sets `was_drawn` if the budget
 * allowed it. */
static bool shade(const gn_shadow_job *job, int row, int key, bool is_urgent, bool *was_drawn,
                  gn_error *error) {
    gn_caster *cache = &job->casters[row];
    gn_shadow_channel *channel = &cache->channels[key];
    gn_cast_shadow shadows[GN_MAX_ROWS];
    gn_surface_shadow_job drawing = {.sites = sites_of(job, row, cache->density),
                                     .shadows = shadows,
                                     .shadow_count = list_shadows(job, row, key, shadows),
                                     .first_row = is_urgent ? 0 : channel->next_row,
                                     .visibility = &cache->visibility,
                                     .channel = key};
    float lookups = BLUR_COST;
    for (int i = 0; i < drawing.shadow_count; i++)
        lookups += gn_cast_shadow_cost(&shadows[i]);
    const float row_size = lookups * (float)cache->visibility.width / SITES_PER_PIECE;
    const int rows_left = cache->visibility.height - drawing.first_row;
    drawing.row_count =
        is_urgent ? rows_left : gn_min(gn_max((int)(1 / row_size) / ROW_STEP, 1) * ROW_STEP, rows_left);
    *was_drawn = false;
    if (!prepare_sites(job, row, cache->density, is_urgent, error))
        return false;
    if (!gn_surface_sites_are_ready(drawing.sites) ||
        !gn_shadow_job_ask(job, row, GN_WORK_SURFACE_SHADOW, row_size * (float)drawing.row_count, is_urgent))
        return true;
    *was_drawn = true;
    if (!drawing.first_row)
        channel->inputs = hash_inputs(job, row, key);
    if (drawing.row_count == rows_left)
        *channel = (gn_shadow_channel){.inputs = channel->inputs};
    else
        channel->next_row = drawing.first_row + drawing.row_count;
    job->drawn[row].revisions.shading++;
    return gn_surface_shadow_draw(job->pass, &drawing, error);
}

/* Draws the channels that are wrong. A coarse one is cheap, and follows motion in every other frame. */
static bool shade_urgently(const gn_shadow_job *job, int row, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_caster *cache = &job->casters[row];
    if (job->slots_hold_shadows && gn_drawn_has_slots(drawn)) {
        gn_target_destroy(&cache->visibility);
        cache->density = 0;
        return true;
    }
    follow_hurry(job, row);
    const bool is_coarse = cache->hurried_surface_frames || is_near_motion(job, row),
               is_reshaped = cache->sites_geometry != drawn->revisions.geometry;
    if (cache->shaded_by[row] && !size_visibility(job, row, is_coarse, error))
        return false;
    for (int key = 0; key < GN_KEY_LIGHTS; key++) {
        gn_shadow_channel *channel = &cache->channels[key];
        if (!is_stale(job, row, key)) {
            channel->frames_stale = 0;
            continue;
        }
        const int patience = is_reshaped                      ? 0
                             : key == gn_strongest_key(drawn) ? STRONG_LAG_FRAMES
                                                              : WEAK_LAG_FRAMES;
        bool was_drawn = false;
        if ((channel->is_wrong ||
             (is_coarse && job->budget->is_off_beat && channel->frames_stale >= patience)) &&
            !shade(job, row, key, true, &was_drawn, error))
            return false;
        job->pass->next_receiver = was_drawn ? row + 1 : job->pass->next_receiver;
        job->budget->has_backlog |= !was_drawn;
        channel->frames_stale += !was_drawn;
    }
    return true;
}

/* Works on the channel that has waited longest. Sets `was_drawn` unless there is none, or no time for it. */
static bool shade_stalest(const gn_shadow_job *job, const bool is_calm[GN_MAX_ROWS], bool *was_drawn,
                          gn_error *error) {
    int stalest_row = -1, stalest_key = 0, longest = 0;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++)
        for (int key = 0; is_calm[row] && key < GN_KEY_LIGHTS; key++)
            if (job->casters[row].channels[key].frames_stale > longest) {
                longest = job->casters[row].channels[key].frames_stale;
                stalest_row = row;
                stalest_key = key;
            }
    *was_drawn = false;
    return stalest_row < 0 || shade(job, stalest_row, stalest_key, false, was_drawn, error);
}

bool gn_receivers_update(const gn_shadow_job *job, gn_error *error) {
    bool is_calm[GN_MAX_ROWS] = {0};
    for (int step = 0, first = job->pass->next_receiver; step < job->row_count; step++) {
        const int row = (first + step) % job->row_count;
        if (row == GN_OCCLUDER_ROW)
            continue;
        if (!shade_urgently(job, row, error))
            return false;
        const gn_caster *cache = &job->casters[row];
        is_calm[row] = cache->density && !cache->hurried_surface_frames && !is_near_motion(job, row);
    }
    for (bool was_drawn = true; was_drawn;)
        if (!shade_stalest(job, is_calm, &was_drawn, error))
            return false;
    return true;
}
