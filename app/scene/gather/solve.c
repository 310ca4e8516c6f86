/* The half of scene/gather/gather.h that carries light along the links, and turns it into maps. */
#include "scene/gather/gather.h"

#include <stdlib.h>

/* While things move, the newest this many groups are summed, which trades noise against lag. */
enum { MOVING_GROUPS = 4 };

/* Both terms of a ratio get this much shade added, which keeps it finite in the dark. */
static const float DARK = 0.01f;

/* A surfel is buried once this share of its rays meet the inside of a solid. */
static const float BURIED_SHARE = 0.4f;

/* Where an object reflects itself, it shows about this share of the light that it hides. */
static const float SELF_REFLECTION = 0.3f;

void gn_gather_paint(gn_gather *gather) {
    const gn_surfels *surfels = gather->surfels;
    int counts[GN_MAX_SURFELS] = {0};
    for (int i = 0; i < surfels->points->count; i++) {
        const gn_texel_point *point = &surfels->points->points[i];
        const int surfel = surfels->taps[i].surfels[0];
        vec3s *mean = &gather->sites[surfel].albedo;
        *mean = glms_vec3_lerp(*mean,
                               gn_saturate(gn_coating_albedo_at(gather->coating, gather->body.mesh,
                                                                point->triangle, point->weights)),
                               1 / (float)++counts[surfel]);
    }
}

typedef struct {
    vec3s radiances[GN_EMITTERS];
    vec3s sums[GN_SUMS][GN_MAX_SITES];
    float own[GN_MAX_SITES], buried[GN_MAX_SITES]; /* These sum the weights of two kinds of link. */
} solver;

/* Returns the factor that makes a neighbour's light relative to this object's open desk. */
static vec3s exposure_from(const gn_gather *gather, const gn_gather *neighbour) {
    return glms_vec3_div(neighbour->light.desk_shade, gather->light.desk_shade);
}

static void list_emitters(const gn_gather *gather, vec3s *radiances) {
    radiances[GN_EMITTER_BACK] = gn_grey(0);
    radiances[GN_EMITTER_DESK] = gather->ambient.desk;
    memcpy(radiances + GN_EMITTER_SKY, gather->ambient.sky, sizeof gather->ambient.sky);
    for (int i = 0; i < GN_MAX_SITES; i++)
        radiances[GN_EMITTER_SITES + i] = glms_vec3_mul(
            i < GN_MAX_SURFELS ? gather->sites[i].albedo : gather->ambient.desk, gather->sites[i].shade);
    for (int n = 0; n < gather->neighbour_count; n++) {
        const gn_gather *neighbour = gather->neighbours[n];
        const vec3s gain = exposure_from(gather, neighbour);
        for (int i = 0; i < neighbour->surfels->count; i++)
            radiances[GN_EMITTER_NEIGHBOURS + n * GN_MAX_SURFELS + i] =
                glms_vec3_mul(gain, glms_vec3_mul(neighbour->sites[i].albedo, neighbour->sites[i].shade));
    }
}

static void add_links(const gn_link_list *list, float share, solver *work) {
    for (int i = 0; i < list->count; i++) {
        const gn_link *link = &list->links[i];
        const float weight = share * link->weight / UINT8_MAX;
        const int sum = link->sum / GN_MAX_SITES, site = link->sum % GN_MAX_SITES;
        for (int c = 0; c < 3; c++)
            work->sums[sum][site].raw[c] +=
                weight * ((float)link->gain[c] * work->radiances[link->emitter].raw[c] -
                          (float)link->loss[c] * work->radiances[link->replaced].raw[c]);
        const float lost = sum == GN_SUM_ALONE ? 0 : weight * (float)link->loss[1];
        work->buried[site] += link->emitter == GN_EMITTER_BACK ? lost : 0;
        work->own[site] += link->emitter < GN_EMITTER_SITES + GN_MAX_SURFELS ? lost : 0;
    }
}

/* Returns a site's shade from the key lights. `tint` gets what coloured glass passes beyond its grey part,
 * which the shadow maps leave out on a surface. */
static vec3s key_shade(const gn_gather *gather, const gn_gather_site *site, vec3s *tint) {
    vec3s sum = *tint = gn_grey(0);
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const vec3s shade = gather->light.keys[slot].shade, arriving = site->keys[slot];
        sum = glms_vec3_muladd(shade, arriving, sum);
        *tint = glms_vec3_muladd(shade, glms_vec3_subs(arriving, glms_vec3_min(arriving)), *tint);
    }
    return sum;
}

void gn_gather_guess(gn_gather *gather) {
    for (int i = 0; i < GN_MAX_SITES; i++) {
        gn_gather_site *site = &gather->sites[i];
        vec3s tint;
        if (i < gather->surfels->count || (i >= GN_MAX_SURFELS && !gather->is_baked))
            site->shade = glms_vec3_add(gn_ambient_shade(&gather->ambient, site->ray.direction),
                                        key_shade(gather, site, &tint));
    }
}

static void finish_surfel(gn_gather *gather, const solver *work, int index) {
    gn_gather_site *site = &gather->sites[index];
    const vec3s open = gn_ambient_shade(&gather->ambient, site->ray.direction),
                common = glms_vec3_add(open, work->sums[GN_SUM_COMMON][index]),
                soft = glms_vec3_maxv(glms_vec3_add(common, work->sums[GN_SUM_TOGETHER][index]), gn_grey(0)),
                reference =
                    gather->is_baked
                        ? glms_vec3_maxv(glms_vec3_add(common, work->sums[GN_SUM_ALONE][index]), gn_grey(0))
                        : open;
    vec3s tint;
    site->shade = glms_vec3_add(soft, key_shade(gather, site, &tint));
    site->result =
        glms_vec3_div(glms_vec3_adds(glms_vec3_add(soft, tint), DARK), glms_vec3_adds(reference, DARK));
    site->openness = glm_clamp_zo(1 - work->own[index]);
    site->trust = site->ray.origin.z < 0 ? 1e-3f : fmaxf(1 - work->buried[index] / BURIED_SHARE, 1e-3f);
}

static void finish_ground(gn_gather *gather, const solver *work, int index, vec3s remainder) {
    gn_gather_site *site = &gather->sites[index];
    vec3s tint;
    site->result = glms_vec3_maxv(work->sums[GN_SUM_COMMON][index], glms_vec3_negate(remainder));
    site->shade = glms_vec3_add(glms_vec3_add(remainder, site->result), key_shade(gather, site, &tint));
}

bool gn_gather_solve(gn_gather *gather, gn_error *error) {
    solver *work = gn_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    list_emitters(gather, work->radiances);
    const int groups = gn_min(gn_max(gather->fresh_groups, MOVING_GROUPS), gather->valid_groups);
    for (int age = 0; age < groups; age++)
        for (int kind = 0; kind < 2; kind++)
            add_links(&gather->groups[(gather->newest_group + GN_RAY_GROUPS - age) % GN_RAY_GROUPS][kind],
                      1 / (float)groups, work);
    for (int i = 0; i < gather->surfels->count; i++)
        finish_surfel(gather, work, i);
    const vec3s remainder = gn_key_lights_remainder(gather->light.keys);
    for (int i = GN_MAX_SURFELS; !gather->is_baked && i < GN_MAX_SITES; i++)
        finish_ground(gather, work, i, remainder);
    free(work);
    return true;
}

/* Interpolates between surfels. `values` holds each one's value times its trust, with the trust in w. */
static vec4s interpolated(const gn_surfel_taps *taps, const vec4s *values) {
    vec4s sum = glms_vec4_zero();
    for (int tap = 0; tap < GN_SURFEL_TAPS; tap++)
        sum = glms_vec4_muladds(values[taps->surfels[tap]], taps->shares[tap], sum);
    return glms_vec4_divs(sum, sum.w);
}

void gn_gather_surface(const gn_gather *gather, vec4s *texels) {
    const gn_surfels *surfels = gather->surfels;
    const mat3s turn = glms_mat3_scale(
        (mat3s){.col = {gather->body.board_from_mesh.axes[0], gather->body.board_from_mesh.axes[1],
                        gather->body.board_from_mesh.axes[2]}},
        1 / gather->body.size_mm);
    vec4s results[GN_MAX_SURFELS];
    for (int i = 0; i < surfels->count; i++)
        results[i] = glms_vec4_scale(glms_vec4(gather->sites[i].result, 1), gather->sites[i].trust);
    for (int i = 0; i < surfels->points->count; i++) {
        const gn_texel_point *point = &surfels->points->points[i];
        const gn_surfel_taps *taps = &surfels->taps[i];
        texels[point->texel] = interpolated(taps, results);
        if (gather->is_baked)
            continue;
        float openness = 0;
        for (int tap = 0; tap < GN_SURFEL_TAPS; tap++)
            openness += taps->shares[tap] * gather->sites[taps->surfels[tap]].openness;
        const vec3s open = gn_ambient_shade(&gather->ambient,
                                            glms_mat3_mulv(turn, gn_texel_normal(point, gather->body.mesh))),
                    soft = glms_vec3_subs(
                        glms_vec3_mul(glms_vec3(texels[point->texel]), glms_vec3_adds(open, DARK)), DARK);
        texels[point->texel] =
            glms_vec4(glms_vec3_maxv(soft, gn_grey(0)), glm_lerp(SELF_REFLECTION, 1, openness));
    }
}

/* A narrow filter takes out the rays' noise, and keeps the contact shadow. */
void gn_gather_ground(const gn_gather *gather, vec3s texels[GN_GROUND_SITES]) {
    static const float TENT[] = {0.2f, 0.6f, 0.2f};
    const gn_gather_site *sites = gather->sites + GN_MAX_SURFELS;
    for (int y = 0; y < GN_GROUND_SIDE; y++)
        for (int x = 0; x < GN_GROUND_SIDE; x++) {
            vec3s sum = gn_grey(0);
            for (int i = 0; i < 9; i++)
                sum = gn_along(sum,
                               sites[gn_clamp(y + i / 3 - 1, 0, GN_GROUND_SIDE - 1) * GN_GROUND_SIDE +
                                     gn_clamp(x + i % 3 - 1, 0, GN_GROUND_SIDE - 1)]
                                   .result,
                               TENT[i / 3] * TENT[i % 3]);
            const vec3s place =
                gn_affine_point(&gather->body.mesh_from_board, sites[y * GN_GROUND_SIDE + x].ray.origin);
            texels[y * GN_GROUND_SIDE + x] = glms_vec3_scale(
                sum,
                1 - gn_ground_patch_fade(&gather->patch, glms_vec2_sub(gn_xy(place), gather->patch_centre)));
        }
}

/* One batch of a map's texels, and the neighbours' light that their rays have met. */
typedef struct {
    const gn_gather *gather;
    gn_ray_batch rays;
    vec3s *texels[GN_BATCH];
    vec3s light[GN_BATCH];
} painting;

static void add_light(void *context, const gn_crossing *crossing) {
    painting *work = context;
    const gn_gather *hit = work->gather->neighbours[crossing->body];
    const int point = gn_gather_point_at(hit, crossing);
    if (point < 0)
        return;
    const gn_surfel_taps *taps = &hit->surfels->taps[point];
    vec3s shade = gn_grey(0);
    for (int tap = 0; tap < GN_SURFEL_TAPS; tap++)
        shade = gn_along(shade, hit->sites[taps->surfels[tap]].shade, crossing->matte * taps->shares[tap]);
    const vec3s albedo =
        gn_coating_albedo_at(hit->coating, hit->body.mesh, crossing->triangle, crossing->weights);
    work->light[crossing->ray] = glms_vec3_muladd(
        glms_vec3_mul(albedo, shade), glms_vec3_mul(crossing->arriving, exposure_from(work->gather, hit)),
        work->light[crossing->ray]);
}

static void paint_batch(painting *work, const gn_body *bodies, int count) {
    vec3s through[GN_BATCH];
    memset(work->light, 0, sizeof work->light);
    gn_bodies_follow(bodies, count, &work->rays, (gn_crossing_listener){add_light, work}, through);
    for (int i = 0; i < work->rays.count; i++)
        *work->texels[i] = glms_vec3_muladd(*work->texels[i], through[i], work->light[i]);
    work->rays.count = 0;
}

void gn_gather_paint_neighbours(const gn_gather *gather, vec3s viewpoint_mm, const gn_map *map) {
    gn_body bodies[1 + GN_MAX_NEIGHBOURS];
    const int count = gn_gather_bodies(gather, bodies) - 1;
    painting work = {.gather = gather};
    for (gn_cap cap = gn_cap_whole(map); count && gn_cap_next(&cap);) {
        const gn_ray ray = {viewpoint_mm, cap.direction};
        if (!gn_bodies_are_near(bodies + 1, count, ray))
            continue;
        work.texels[work.rays.count] = cap.texel;
        gn_batch_add_ray(&work.rays, ray, gn_distance_to_desk(ray));
        if (work.rays.count == GN_BATCH)
            paint_batch(&work, bodies + 1, count);
    }
    paint_batch(&work, bodies + 1, count);
}
