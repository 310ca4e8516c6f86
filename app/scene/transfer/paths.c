/* This is a wavefront path tracer: a site's paths advance together, one bounce at a time, so that the work
 * between ray casts vectorises. */
#include "scene/transfer/paths.h"

#include "core/math/sampling.h"
#include "core/vectorised.h"

/* Russian roulette starts after ROULETTE_START bounces. */
enum { MAX_BOUNCES = 64, ROULETTE_START = 3 };

static const float MAX_SURVIVAL = 0.9f;
static const float MAX_DISTANCE = 1e6f; /* Embree refuses ray origins near infinity. */

/* A path's state is the term that its light counts toward if it has reached the sky, and otherwise ALIVE or
 * DEAD. ECHO is for paths that hit the desk more than once. */
enum { DIRECT, BOUNCE, DESK, TERMS, ECHO = TERMS, ALIVE, DEAD };

typedef struct {
    gn_ray_batch rays;
    gn_batch_vectors throughput, albedo;
    float weight[GN_BATCH];
    int32_t desk_bounces[GN_BATCH], state[GN_BATCH];
    uint32_t number[GN_BATCH]; /* Each path's index among all those of the site. */
} wavefront;

/* An accumulator holds one site's running sums. */
typedef struct {
    const gn_trace_options *options;
    gn_transfer_layout layout;
    uint32_t keys[5];
    float *texel;
    gn_weighted_directions pending[TERMS];
    /* These sum the light of a uniform sky after one bounce off a white desk, and after more than one. */
    vec3s first_desk_light, later_desk_light;
    bool reached_sky;
} accumulator;

static void flush(accumulator *sum, int term) {
    const gn_basis *basis = sum->options->basis;
    gn_weighted_directions *pending = &sum->pending[term];
    if (term == DIRECT)
        gn_basis_accumulate(basis, basis->count, pending, 1, sum->texel, 0);
    else
        gn_basis_accumulate(basis, basis->coarse_count, pending, 3,
                            sum->texel + 4 * (term == DESK ? sum->layout.desk : sum->layout.bounce),
                            4 * sum->layout.coarse_planes);
    for (int i = 0; term == DESK && i < pending->count; i++)
        sum->first_desk_light = glms_vec3_add(sum->first_desk_light, gn_batch_get(&pending->weight, i));
    pending->count = 0;
}

/* Lists the paths in one state, and returns their number. It is branchless, because states are
 * unpredictable. */
static int list_in_state(const wavefront *paths, int state, int *indices) {
    int count = 0;
    for (int i = 0; i < paths->rays.count; i++) {
        indices[count] = i;
        count += paths->state[i] == state;
    }
    return count;
}

static void add_to(accumulator *sum, int term, vec3s direction, vec3s weight) {
    gn_weighted_directions *pending = &sum->pending[term];
    gn_batch_set(&pending->direction, pending->count, direction);
    gn_batch_set(&pending->weight, pending->count, weight);
    if (++pending->count == GN_BATCH)
        flush(sum, term);
}

static void add_direct(accumulator *sum, const wavefront *paths) {
    bool on_ground = sum->options->on_ground; /* The ground records only the light that the model blocks. */
    int indices[GN_BATCH], count = list_in_state(paths, on_ground ? ALIVE : DIRECT, indices);
    sum->reached_sky |= on_ground ? count < paths->rays.count : count > 0;
    for (const int *i = indices; i < indices + count; i++)
        add_to(sum, DIRECT, gn_batch_get(&paths->rays.direction, *i),
               gn_grey(on_ground ? -paths->weight[*i] : paths->weight[*i]));
}

static void add_bounced(accumulator *sum, const wavefront *paths) {
    for (int term = BOUNCE; term <= ECHO; term++) {
        int indices[GN_BATCH], count = list_in_state(paths, term, indices);
        sum->reached_sky |= count > 0;
        for (const int *i = indices; i < indices + count; i++) {
            vec3s light = glms_vec3_scale(gn_batch_get(&paths->throughput, *i), paths->weight[*i]);
            if (term == ECHO)
                sum->later_desk_light = glms_vec3_add(sum->later_desk_light, light);
            else
                add_to(sum, term, gn_batch_get(&paths->rays.direction, *i), light);
        }
    }
}

/* Sets each path's state after a cast, and moves its origin to the surface that it hit. */
GN_VECTORISED static void resolve_hits(wavefront *restrict paths, int bounces, uint32_t key) {
    gn_ray_batch *rays = &paths->rays;
    for (int i = 0; i < rays->count; i++) {
        int on_model = rays->triangle[i] >= 0, escaped = rays->distance[i] == INFINITY,
            desk_bounces = paths->desk_bounces[i];
        vec3s direction = gn_batch_get(&rays->direction, i), plane = gn_batch_get(&rays->normal, i);
        vec3s normal = gn_vec3(gn_select(on_model, plane.x, 0), gn_select(on_model, plane.y, 0),
                               gn_select(on_model, plane.z, 1));
        normal = glms_vec3_scale(normal, copysignf(1 / sqrtf(glms_vec3_norm2(normal) + 1e-37f),
                                                   -glms_vec3_dot(normal, direction)));
        vec3s origin =
            gn_along(gn_along(gn_batch_get(&rays->origin, i), direction,
                              gn_select(rays->distance[i] < MAX_DISTANCE, rays->distance[i], MAX_DISTANCE)),
                     normal, GN_RAY_LIFT);
        origin.z = gn_select(on_model, gn_select(origin.z > 0, origin.z, 0), GN_RAY_LIFT);
        gn_batch_set(&rays->origin, i, origin);
        gn_batch_set(&rays->normal, i, normal);

        vec3s kept = glms_vec3_mul(gn_batch_get(&paths->throughput, i), gn_batch_get(&paths->albedo, i));
        float brightest = gn_select(kept.x > kept.y, kept.x, kept.y);
        brightest = gn_select(brightest > kept.z, brightest, kept.z);
        float survival = gn_select(escaped | (bounces < ROULETTE_START), 1,
                                   gn_select(brightest < MAX_SURVIVAL, brightest, MAX_SURVIVAL));
        gn_batch_set(&paths->throughput, i, glms_vec3_scale(kept, 1 / (survival + 1e-30f)));
        int survives = gn_fraction(gn_hash(key + paths->number[i])) < survival;
        paths->state[i] = escaped * (bounces > 0) * (BOUNCE + gn_min(desk_bounces, ECHO - BOUNCE)) +
                          (1 - escaped) * (DEAD - survives);
        paths->desk_bounces[i] = desk_bounces + 1 - on_model;
    }
}

static void compact(wavefront *paths) {
    int indices[GN_BATCH], count = list_in_state(paths, ALIVE, indices);
    for (int to = 0; to < count; to++) {
        int from = indices[to];
        gn_batch_set(&paths->rays.origin, to, gn_batch_get(&paths->rays.origin, from));
        gn_batch_set(&paths->rays.normal, to, gn_batch_get(&paths->rays.normal, from));
        gn_batch_set(&paths->throughput, to, gn_batch_get(&paths->throughput, from));
        paths->weight[to] = paths->weight[from];
        paths->desk_bounces[to] = paths->desk_bounces[from];
        paths->number[to] = paths->number[from];
    }
    paths->rays.count = count;
}

/* Computes gn_direction_at about an axis, in a form that vectorises. It uses Taylor series of the half angle,
 * which are accurate to 1e-5. */
static inline vec3s direction_about(vec3s axis, float cosine, float turns) {
    float half = GLM_PIf * (turns - 0.5f), h2 = half * half, radius = sqrtf(fabsf(1 - cosine * cosine));
    float s = half * (1 + h2 * (-1 / 6.0f + h2 * (1 / 120.0f + h2 * (-1 / 5040.0f + h2 * (1 / 362880.0f))))),
          c = 1 + h2 * (-0.5f +
                        h2 * (1 / 24.0f + h2 * (-1 / 720.0f + h2 * (1 / 40320.0f + h2 * (-1 / 3628800.0f)))));
    mat3s frame = gn_frame_around(axis);
    return gn_along(gn_along(glms_vec3_scale(axis, cosine), frame.col[0], radius * (c * c - s * s)),
                    frame.col[1], radius * 2 * s * c);
}

/* Samples cosine-weighted directions. The first bounce carries most of the indirect light, so it uses
 * Roberts's R2 sequence in fixed point, which has low discrepancy and is uncorrelated with the first rays'
 * Sobol points. Later bounces use a hash. */
GN_VECTORISED static void scatter(wavefront *restrict paths, bool is_first, uint32_t key_x, uint32_t key_y) {
    const uint32_t low_discrepancy = is_first ? ~0u : 0;
    for (int i = 0; i < paths->rays.count; i++) {
        uint32_t x = key_x + paths->number[i] * 0xc13fa9a9u, y = key_y + paths->number[i] * 0x91e10da6u;
        gn_batch_set(
            &paths->rays.direction, i,
            direction_about(gn_batch_get(&paths->rays.normal, i),
                            sqrtf(1 - gn_fraction((x & low_discrepancy) | (gn_hash(x) & ~low_discrepancy))),
                            gn_fraction((y & low_discrepancy) | (gn_hash(y) & ~low_discrepancy))));
    }
}

static void trace_paths(const gn_tracer *tracer, accumulator *sum, wavefront *paths) {
    for (int bounces = 0; paths->rays.count && bounces <= MAX_BOUNCES; bounces++) {
        const uint32_t salt = gn_hash((uint32_t)bounces);
        gn_tracer_cast(tracer, &paths->rays, &paths->albedo);
        resolve_hits(paths, bounces, gn_hash(sum->keys[4] ^ salt));
        (bounces ? add_bounced : add_direct)(sum, paths);
        compact(paths);
        scatter(paths, bounces == 0, sum->keys[2] ^ salt, sum->keys[3] + salt);
    }
}

/* A ray source describes the distribution of a site's first rays. */
typedef struct {
    vec3s origin, axis, face_normal;
    float cos_limit; /* The cosine of a cone's half angle, or 0 for the cosine-weighted hemisphere. */
    float share;     /* The weight of one path. */
    const gn_site_lobe *lobe; /* If not NULL, this lobe is sampled in place of the hemisphere. */
} ray_source;

/* From far out on the desk, only the rays toward the model can change anything. */
static ray_source source_at(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site) {
    vec3s to_centre = glms_vec3_sub(gn_box_centre(tracer->bounds), site->position);
    float sine = glms_vec3_norm(gn_box_size(tracer->bounds)) / 2 / glms_vec3_norm(to_centre);
    bool is_far = options->on_ground && sine < 0.9f;
    return (ray_source){.origin = gn_site_origin(site, options->on_ground),
                        .axis = is_far ? gn_unit(to_centre) : site->normal,
                        .face_normal = site->face_normal,
                        .cos_limit = is_far ? sqrtf(1 - sine * sine) : 0,
                        .share = 1 / (float)options->paths,
                        .lobe = NULL};
}

/* A direction's weight is its cosine divided by pi and by its probability density. `points` holds Sobol
 * points in x and y. Directions go into rays.normal, which `compact` preserves. */
GN_VECTORISED static void generate_rays(wavefront *restrict paths, const ray_source *from,
                                        const gn_batch_vectors *points) {
    const ray_source source = *from;
    const int in_cone = source.cos_limit > 0;
    for (int i = 0; i < paths->rays.count; i++) {
        float u = points->x[i];
        vec3s direction = direction_about(
            source.axis, gn_select(in_cone, 1 - u * (1 - source.cos_limit), sqrtf(1 - u)), points->y[i]);
        direction = gn_mirrored_out(direction, glms_vec3_scale(source.face_normal, (float)(1 - in_cone)));
        paths->weight[i] = source.share * gn_select(in_cone, 2 * (1 - source.cos_limit) * direction.z, 1);
        paths->state[i] = paths->weight[i] > 0 ? ALIVE : DEAD;
        gn_batch_set(&paths->rays.normal, i, direction);
        gn_batch_set(&paths->rays.origin, i, source.origin);
        gn_batch_set(&paths->throughput, i, gn_grey(1));
        paths->desk_bounces[i] = 0;
    }
}

static void sample_lobe(wavefront *paths, const ray_source *source, int path_count) {
    for (int i = 0; i < paths->rays.count; i++) {
        vec3s direction;
        paths->weight[i] = gn_site_lobe_sample(source->lobe, (int)paths->number[i], path_count, &direction);
        paths->state[i] = paths->weight[i] > 0 ? ALIVE : DEAD;
        gn_batch_set(&paths->rays.normal, i, gn_mirrored_out(direction, source->face_normal));
    }
}

static void begin_wavefront(const accumulator *sum, const ray_source *source, uint32_t first,
                            wavefront *paths) {
    gn_batch_vectors points;
    paths->rays.count = gn_min(GN_BATCH, sum->options->paths - (int)first);
    gn_sobol_run(first, paths->rays.count, sum->keys[0], sum->keys[1], points.x, points.y);
    for (int i = 0; i < paths->rays.count; i++)
        paths->number[i] = first + (uint32_t)i;
    generate_rays(paths, source, &points);
    if (source->lobe)
        sample_lobe(paths, source, sum->options->paths);
    if (source->lobe || source->cos_limit > 0)
        compact(paths);
    paths->rays.direction = paths->rays.normal;
}

bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel) {
    gn_site_lobe lobe;
    ray_source source = source_at(tracer, options, site);
    if (source.origin.z < 0 || (options->view && !gn_site_lobe_of(options->view, site, &lobe)))
        return false;
    source.lobe = options->view ? &lobe : NULL;
    accumulator sum = {.options = options,
                       .layout = gn_transfer_layout_of(options->basis),
                       .texel = texel,
                       .reached_sky = source.cos_limit > 0};
    gn_random random = {.state = seed};
    for (int i = 0; i < GN_COUNT(sum.keys); i++)
        sum.keys[i] = gn_random_bits(&random);
    /* If no path of the first batch reaches the sky, the site is buried and tracing stops. That test does not
     * hold for a lobe, whose first samples all point the same way. */
    for (int first = 0; first < options->paths && (sum.reached_sky || !first || source.lobe);
         first += GN_BATCH) {
        wavefront paths;
        begin_wavefront(&sum, &source, (uint32_t)first, &paths);
        trace_paths(tracer, &sum, &paths);
    }
    for (int term = 0; term < TERMS; term++)
        flush(&sum, term);
    for (int c = 0; c < 3; c++)
        if (sum.later_desk_light.raw[c] > 0)
            texel[4 * sum.layout.echo + c] =
                fminf(GN_MAX_ECHO, sum.later_desk_light.raw[c] /
                                       (sum.first_desk_light.raw[c] + sum.later_desk_light.raw[c]));
    return sum.reached_sky;
}
