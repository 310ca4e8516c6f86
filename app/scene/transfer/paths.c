/* A site's paths advance together, a bounce at a time, so that all but the rays themselves is done in
 * vectors. */
#include "scene/transfer/paths.h"

#include "core/math/sampling.h"
#include "core/vectorised.h"

enum { MAX_BOUNCES = 64, SURE_BOUNCES = 3 /* before Russian roulette */ };

static const float MAX_SURVIVAL = 0.9f;
static const float FARTHEST = 1e6f; /* Embree refuses origins near infinity */

/* Where a path's light is counted once it reaches the sky. */
enum { DIRECT, BOUNCE, DESK, TERMS, ECHO = TERMS, ALIVE, DEAD };

typedef struct {
    gn_ray_batch rays;
    gn_batch_vectors throughput, albedo;
    float weight[GN_BATCH];
    int32_t desk_bounces[GN_BATCH], fate[GN_BATCH];
    uint32_t number[GN_BATCH]; /* among the site's paths */
} wave;

/* One site's running sums. */
typedef struct {
    const gn_trace_options *options;
    gn_transfer_layout layout;
    uint32_t keys[5];
    float *texel;
    gn_weighted_directions waiting[TERMS];
    vec3s first_desk_light, later_desk_light; /* under an even sky, off a white desk */
    bool got_out;
} gather;

static void flush(gather *sum, int term) {
    const gn_basis *basis = sum->options->basis;
    gn_weighted_directions *waiting = &sum->waiting[term];
    if (term == DIRECT)
        gn_basis_accumulate(basis, basis->count, waiting, 1, sum->texel, 0);
    else
        gn_basis_accumulate(basis, basis->coarse_count, waiting, 3,
                            sum->texel + 4 * (term == DESK ? sum->layout.desk : sum->layout.bounce),
                            4 * sum->layout.coarse_planes);
    for (int i = 0; term == DESK && i < waiting->count; i++)
        sum->first_desk_light = glms_vec3_add(sum->first_desk_light, gn_batch_get(&waiting->weight, i));
    waiting->count = 0;
}

/* Lists the paths with one fate. It has no branch, since a fate cannot be foretold. */
static int list_of(const wave *paths, int fate, int *indices) {
    int count = 0;
    for (int i = 0; i < paths->rays.count; i++) {
        indices[count] = i;
        count += paths->fate[i] == fate;
    }
    return count;
}

static void add_to(gather *sum, int term, vec3s direction, vec3s weight) {
    gn_weighted_directions *waiting = &sum->waiting[term];
    gn_batch_set(&waiting->direction, waiting->count, direction);
    gn_batch_set(&waiting->weight, waiting->count, weight);
    if (++waiting->count == GN_BATCH)
        flush(sum, term);
}

static void count_first_rays(gather *sum, const wave *paths) {
    bool on_ground = sum->options->on_ground; /* there, what is blocked is what changes */
    int indices[GN_BATCH], count = list_of(paths, on_ground ? ALIVE : DIRECT, indices);
    sum->got_out |= on_ground ? count < paths->rays.count : count > 0;
    for (const int *i = indices; i < indices + count; i++)
        add_to(sum, DIRECT, gn_batch_get(&paths->rays.direction, *i),
               gn_grey(on_ground ? -paths->weight[*i] : paths->weight[*i]));
}

static void count_bounced(gather *sum, const wave *paths) {
    for (int term = BOUNCE; term <= ECHO; term++) {
        int indices[GN_BATCH], count = list_of(paths, term, indices);
        sum->got_out |= count > 0;
        for (const int *i = indices; i < indices + count; i++) {
            vec3s light = glms_vec3_scale(gn_batch_get(&paths->throughput, *i), paths->weight[*i]);
            if (term == ECHO)
                sum->later_desk_light = glms_vec3_add(sum->later_desk_light, light);
            else
                add_to(sum, term, gn_batch_get(&paths->rays.direction, *i), light);
        }
    }
}

/* Decides each path's fate, and moves those that go on to the surface that they met. */
GN_VECTORISED static void land(wave *restrict paths, int bounces, uint32_t key) {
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
                              gn_select(rays->distance[i] < FARTHEST, rays->distance[i], FARTHEST)),
                     normal, GN_RAY_LIFT);
        origin.z = gn_select(on_model, gn_select(origin.z > 0, origin.z, 0), GN_RAY_LIFT);
        gn_batch_set(&rays->origin, i, origin);
        gn_batch_set(&rays->normal, i, normal);

        vec3s kept = glms_vec3_mul(gn_batch_get(&paths->throughput, i), gn_batch_get(&paths->albedo, i));
        float most = gn_select(kept.x > kept.y, kept.x, kept.y);
        most = gn_select(most > kept.z, most, kept.z);
        float survival = gn_select(escaped | (bounces < SURE_BOUNCES), 1,
                                   gn_select(most < MAX_SURVIVAL, most, MAX_SURVIVAL));
        gn_batch_set(&paths->throughput, i, glms_vec3_scale(kept, 1 / (survival + 1e-30f)));
        int lives = gn_fraction(gn_hash(key + paths->number[i])) < survival;
        paths->fate[i] = escaped * (bounces > 0) * (BOUNCE + gn_min(desk_bounces, ECHO - BOUNCE)) +
                         (1 - escaped) * (DEAD - lives);
        paths->desk_bounces[i] = desk_bounces + 1 - on_model;
    }
}

static void keep_living(wave *paths) {
    int indices[GN_BATCH], count = list_of(paths, ALIVE, indices);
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

/* gn_direction_at about an axis, in a form that vectorises: Taylor's series for half of the angle, good to
 * 1e-5. */
static inline vec3s direction_about(vec3s axis, float cosine, float turns) {
    float half = GLM_PIf * (turns - 0.5f), h2 = half * half, radius = sqrtf(fabsf(1 - cosine * cosine));
    float s = half * (1 + h2 * (-1 / 6.0f + h2 * (1 / 120.0f + h2 * (-1 / 5040.0f + h2 * (1 / 362880.0f))))),
          c = 1 + h2 * (-0.5f +
                        h2 * (1 / 24.0f + h2 * (-1 / 720.0f + h2 * (1 / 40320.0f + h2 * (-1 / 3628800.0f)))));
    mat3s frame = gn_frame_around(axis);
    return gn_along(gn_along(glms_vec3_scale(axis, cosine), frame.col[0], radius * (c * c - s * s)),
                    frame.col[1], radius * 2 * s * c);
}

/* The first bounce carries most of the indirect light. It follows Roberts's R2 sequence, in fixed point:
 * evenly spread, and unrelated to Sobol's. */
GN_VECTORISED static void scatter(wave *restrict paths, bool is_first, uint32_t key_x, uint32_t key_y) {
    const uint32_t even = is_first ? ~0u : 0;
    for (int i = 0; i < paths->rays.count; i++) {
        uint32_t x = key_x + paths->number[i] * 0xc13fa9a9u, y = key_y + paths->number[i] * 0x91e10da6u;
        gn_batch_set(&paths->rays.direction, i,
                     direction_about(gn_batch_get(&paths->rays.normal, i),
                                     sqrtf(1 - gn_fraction((x & even) | (gn_hash(x) & ~even))),
                                     gn_fraction((y & even) | (gn_hash(y) & ~even))));
    }
}

static void follow(const gn_tracer *tracer, gather *sum, wave *paths) {
    for (int bounces = 0; paths->rays.count && bounces <= MAX_BOUNCES; bounces++) {
        const uint32_t stir = gn_hash((uint32_t)bounces);
        gn_tracer_cast(tracer, &paths->rays, &paths->albedo);
        land(paths, bounces, gn_hash(sum->keys[4] ^ stir));
        (bounces ? count_bounced : count_first_rays)(sum, paths);
        keep_living(paths);
        scatter(paths, bounces == 0, sum->keys[2] ^ stir, sum->keys[3] + stir);
    }
}

/* Where a site's first rays go. */
typedef struct {
    vec3s origin, axis, face_normal;
    float cos_limit;          /* of a cone about the axis; 0 for the cosine-weighted hemisphere */
    float share;              /* of one path */
    const gn_site_lobe *lobe; /* if set, it takes the hemisphere's place */
} aim;

/* From far out on the desk, only the rays toward the model can change anything. */
static aim aim_from(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site) {
    vec3s to_centre = glms_vec3_sub(gn_box_centre(tracer->bounds), site->position);
    float sine = glms_vec3_norm(gn_box_size(tracer->bounds)) / 2 / glms_vec3_norm(to_centre);
    bool is_far = options->on_ground && sine < 0.9f;
    return (aim){.origin = gn_site_origin(site, options->on_ground),
                 .axis = is_far ? gn_unit(to_centre) : site->normal,
                 .face_normal = site->face_normal,
                 .cos_limit = is_far ? sqrtf(1 - sine * sine) : 0,
                 .share = 1 / (float)options->paths,
                 .lobe = NULL};
}

/* A direction's weight is its cosine over pi times its probability density. `points` holds Sobol's, in x and
 * y. */
GN_VECTORISED static void launch(wave *restrict paths, const aim *from, const gn_batch_vectors *points) {
    const aim toward = *from;
    const int in_cone = toward.cos_limit > 0;
    for (int i = 0; i < paths->rays.count; i++) {
        float u = points->x[i];
        vec3s direction = direction_about(
            toward.axis, gn_select(in_cone, 1 - u * (1 - toward.cos_limit), sqrtf(1 - u)), points->y[i]);
        direction = gn_mirrored_out(direction, glms_vec3_scale(toward.face_normal, (float)(1 - in_cone)));
        paths->weight[i] = toward.share * gn_select(in_cone, 2 * (1 - toward.cos_limit) * direction.z, 1);
        paths->fate[i] = paths->weight[i] > 0 ? ALIVE : DEAD;
        gn_batch_set(&paths->rays.normal, i, direction);
        gn_batch_set(&paths->rays.origin, i, toward.origin);
        gn_batch_set(&paths->throughput, i, gn_grey(1));
        paths->desk_bounces[i] = 0;
    }
}

static void follow_lobe(wave *paths, const aim *toward, int path_count) {
    for (int i = 0; i < paths->rays.count; i++) {
        vec3s direction;
        paths->weight[i] = gn_site_lobe_node(toward->lobe, (int)paths->number[i], path_count, &direction);
        paths->fate[i] = paths->weight[i] > 0 ? ALIVE : DEAD;
        gn_batch_set(&paths->rays.normal, i, gn_mirrored_out(direction, toward->face_normal));
    }
}

static void begin_wave(const gather *sum, const aim *toward, uint32_t first, wave *paths) {
    gn_batch_vectors points;
    paths->rays.count = gn_min(GN_BATCH, sum->options->paths - (int)first);
    gn_sobol_run(first, paths->rays.count, sum->keys[0], sum->keys[1], points.x, points.y);
    for (int i = 0; i < paths->rays.count; i++)
        paths->number[i] = first + (uint32_t)i;
    launch(paths, toward, &points);
    if (toward->lobe)
        follow_lobe(paths, toward, sum->options->paths);
    if (toward->lobe || toward->cos_limit > 0)
        keep_living(paths);
    paths->rays.direction = paths->rays.normal;
}

bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel) {
    gn_site_lobe lobe;
    aim toward = aim_from(tracer, options, site);
    if (toward.origin.z < 0 || (options->view && !gn_site_lobe_of(options->view, site, &lobe)))
        return false;
    toward.lobe = options->view ? &lobe : NULL;
    gather sum = {.options = options,
                  .layout = gn_transfer_layout_of(options->basis),
                  .texel = texel,
                  .got_out = toward.cos_limit > 0};
    gn_random random = {seed};
    for (int i = 0; i < GN_COUNT(sum.keys); i++)
        sum.keys[i] = gn_random_bits(&random);
    /* If no path of the first batch gets out, the site is inside something. A lobe's first all go one way. */
    for (int first = 0; first < options->paths && (sum.got_out || !first || toward.lobe); first += GN_BATCH) {
        wave paths;
        begin_wave(&sum, &toward, (uint32_t)first, &paths);
        follow(tracer, &sum, &paths);
    }
    for (int term = 0; term < TERMS; term++)
        flush(&sum, term);
    for (int c = 0; c < 3; c++)
        if (sum.later_desk_light.raw[c] > 0)
            texel[4 * sum.layout.echo + c] =
                fminf(GN_MAX_ECHO, sum.later_desk_light.raw[c] /
                                       (sum.first_desk_light.raw[c] + sum.later_desk_light.raw[c]));
    return sum.got_out;
}
