#include "transfer/tracer.h"

#include "math/sampling.h"

enum {
    MAX_HOLES = 32,
    MAX_BOUNCES = 64,
    SURE_BOUNCES = 3, /* before Russian roulette */
    BURIAL_PATHS = 96 /* if none of the first so many gets out, the site is inside something */
};

static const float MAX_SURVIVAL = 0.9f;

bool gn_tracer_init(gn_tracer *tracer, const gn_mesh *mesh, gn_error *error) {
    *tracer = (gn_tracer){mesh, gn_raycaster_create(mesh, error), gn_mesh_bounds(mesh)};
    return tracer->raycaster != NULL;
}

void gn_tracer_free(gn_tracer *tracer) {
    gn_raycaster_destroy(&tracer->raycaster);
}

bool gn_tracer_hit(const gn_tracer *tracer, gn_ray ray, float reach, gn_hit *hit, vec3s *albedo) {
    float from = 0;
    for (int holes = 0; holes < MAX_HOLES && gn_raycast(tracer->raycaster, ray, from, reach, hit); holes++) {
        if (gn_mesh_albedo(tracer->mesh, hit->triangle, hit->weights, albedo))
            return true;
        from = hit->distance + GN_RAY_LIFT;
    }
    return false;
}

/* One site's running sums. */
typedef struct {
    const gn_tracer *tracer;
    const gn_trace_options *options;
    gn_transfer_layout layout;
    gn_random random;
    float *texel;
    vec3s first_desk_light, all_desk_light; /* under an even sky, off a white desk */
    bool got_out;
} gather;

static void add_direct(gather *sum, vec3s direction, float weight) {
    float values[GN_MAX_BASIS];
    gn_basis_eval(sum->options->basis, direction, values);
    for (int k = 0; k < sum->options->basis->count; k++)
        sum->texel[k] += weight * values[k];
}

static void add_indirect(gather *sum, vec3s direction, vec3s throughput, int desk_bounces) {
    if (desk_bounces > 0)
        sum->all_desk_light = glms_vec3_add(sum->all_desk_light, throughput);
    if (desk_bounces == 1)
        sum->first_desk_light = glms_vec3_add(sum->first_desk_light, throughput);
    if (desk_bounces > 1)
        return;
    float values[GN_MAX_BASIS];
    gn_basis_eval(sum->options->basis, direction, values);
    for (int c = 0; c < 3; c++) {
        int plane = (desk_bounces ? sum->layout.desk : sum->layout.bounce) + c * sum->layout.coarse_planes;
        for (int k = 0; k < sum->options->basis->coarse_count; k++)
            sum->texel[4 * plane + k] += throughput.raw[c] * values[k];
    }
}

/* Moves the ray to the next surface. Returns false if it reaches the sky instead. */
static bool advance(const gn_tracer *tracer, gn_ray *ray, vec3s *normal, vec3s *throughput,
                    int *desk_bounces) {
    float distance = gn_distance_to_desk(*ray);
    gn_hit hit;
    vec3s albedo;
    bool on_model = gn_tracer_hit(tracer, *ray, distance, &hit, &albedo);
    if (on_model) {
        *normal = hit.normal;
        *throughput = glms_vec3_mul(*throughput, albedo);
        distance = hit.distance;
    } else if (isfinite(distance)) {
        *normal = gn_vec3(0, 0, 1);
        ++*desk_bounces;
        distance = fminf(distance, 1e6f); /* Embree refuses origins near infinity */
    } else {
        return false;
    }
    ray->origin = gn_along(gn_along(ray->origin, ray->direction, distance), *normal, GN_RAY_LIFT);
    ray->origin.z = on_model ? fmaxf(ray->origin.z, 0) : GN_RAY_LIFT;
    return true;
}

/* `second` places the first bounce, which carries most of the indirect light. */
static void follow_path(gather *sum, gn_ray ray, float weight, vec2s second) {
    vec3s first_direction = ray.direction, throughput = gn_grey(1), normal;
    int bounces = 0, desk_bounces = 0;
    for (; advance(sum->tracer, &ray, &normal, &throughput, &desk_bounces); bounces++) {
        if (bounces == 0 && sum->options->on_ground)
            add_direct(sum, first_direction, -weight);
        if (bounces >= SURE_BOUNCES) {
            float survival = fminf(glms_vec3_max(throughput), MAX_SURVIVAL);
            if (bounces == MAX_BOUNCES || gn_random_float(&sum->random) >= survival)
                return;
            throughput = glms_vec3_divs(throughput, survival);
        }
        ray.direction = glms_mat3_mulv(gn_frame_around(normal),
                                       gn_sample_cosine(bounces ? gn_random_point(&sum->random) : second));
    }
    sum->got_out = true;
    if (bounces > 0)
        add_indirect(sum, ray.direction, glms_vec3_scale(throughput, weight), desk_bounces);
    else if (!sum->options->on_ground)
        add_direct(sum, ray.direction, weight);
}

/* Where a site's first rays go. */
typedef struct {
    mat3s frame;
    float cos_limit; /* of a cone about the frame's axis; 0 for the cosine-weighted hemisphere */
} aim;

/* From far out on the desk, only the rays toward the model can change anything. */
static aim aim_from(const gather *sum, const gn_site *site) {
    gn_box bounds = sum->tracer->bounds;
    vec3s to_centre = glms_vec3_sub(gn_box_centre(bounds), site->position);
    float sine = glms_vec3_norm(gn_box_size(bounds)) / 2 / glms_vec3_norm(to_centre);
    if (sum->options->on_ground && sine < 0.9f)
        return (aim){gn_frame_around(gn_unit(to_centre)), sqrtf(1 - sine * sine)};
    return (aim){gn_frame_around(site->normal), 0};
}

/* Returns the direction's weight: its cosine over pi times its probability density. */
static float first_direction(const aim *toward, const gn_site *site, vec2s u, vec3s *direction) {
    if (toward->cos_limit > 0) {
        *direction = glms_mat3_mulv(toward->frame, gn_sample_cone(u, toward->cos_limit));
        return 2 * (1 - toward->cos_limit) * direction->z;
    }
    /* A smooth normal aims some rays into the flat triangle. Mirroring them out keeps their energy. */
    *direction = glms_mat3_mulv(toward->frame, gn_sample_cosine(u));
    *direction =
        gn_along(*direction, site->face_normal, -2 * fminf(0, glms_vec3_dot(*direction, site->face_normal)));
    return 1;
}

bool gn_tracer_transfer(const gn_tracer *tracer, const gn_trace_options *options, const gn_site *site,
                        uint64_t seed, float *texel) {
    gather sum = {.tracer = tracer,
                  .options = options,
                  .layout = gn_transfer_layout_of(options->basis),
                  .random = {seed},
                  .texel = texel};
    gn_ray ray = {.origin = gn_along(site->position, site->face_normal,
                                     options->on_ground ? GN_RAY_LIFT : GN_SITE_LIFT)};
    if (ray.origin.z < 0)
        return false;
    aim toward = aim_from(&sum, site);
    sum.got_out = toward.cos_limit > 0;
    uint32_t keys[4];
    for (int i = 0; i < GN_COUNT(keys); i++)
        keys[i] = gn_random_bits(&sum.random);
    for (uint32_t i = 0; i < (uint32_t)options->paths && (sum.got_out || i < BURIAL_PATHS); i++) {
        /* Roberts's R2 sequence, in fixed point: evenly spread, and unrelated to Sobol's. */
        vec2s second =
            gn_vec2(gn_fraction(keys[2] + i * 0xc13fa9a9u), gn_fraction(keys[3] + i * 0x91e10da6u));
        float weight = first_direction(&toward, site, gn_sobol(i, keys[0], keys[1]), &ray.direction);
        if (weight > 0)
            follow_path(&sum, ray, weight / (float)options->paths, second);
    }
    for (int c = 0; c < 3; c++)
        if (sum.all_desk_light.raw[c] > 0)
            texel[4 * sum.layout.echo + c] =
                fminf(GN_MAX_ECHO, 1 - sum.first_desk_light.raw[c] / sum.all_desk_light.raw[c]);
    return sum.got_out;
}
