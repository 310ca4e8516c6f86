#include "light/face/solve.h"

#include <stdlib.h>

#include "core/math/minimise.h"
#include "core/threads.h"

/* Each round continues from the best `kept` candidates of the round before, with `calls` evaluations each. */
static const struct {
    int kept, calls;
    bool fine;
} ROUNDS[] = {{GN_MAX_SKY_STARTS, 25, false}, {6, 60, false}, {2, 70, true}};

/* Each unknown before the sky's has a lower bound, a starting value and an upper bound. */
static const double RANGES[GN_FACE_SKY][3] = {{-20, 0, 20},       {-4.2, -1.7, -0.4}, {-0.5, 0.55, 1.5},
                                              {-1.5, -0.45, 0.5}, {-5, -1.8, -0.3},   {-0.8, 0.1, 0.8},
                                              {-2, -0.3, 0.8},    {-3, 0, 2}};

typedef struct {
    double unknowns[GN_MAX_FACE_UNKNOWNS], cost;
    gn_sky_model *model;
    bool failed;
} candidate;

typedef struct {
    gn_face_cost cost; /* Shared settings, which each candidate copies and gives its own model. */
    float skin_albedo;
    int calls;
    candidate candidates[GN_MAX_SKY_STARTS];
    gn_skin_transport coarse;
} search;

static void descend(void *context, int index) {
    search *work = context;
    candidate *trial = &work->candidates[index];
    gn_face_cost cost = work->cost;
    double low[GN_MAX_FACE_UNKNOWNS], high[GN_MAX_FACE_UNKNOWNS];
    cost.model = trial->model;
    for (int i = 0; i < GN_FACE_SKY; i++)
        low[i] = RANGES[i][0], high[i] = RANGES[i][2];
    if (work->skin_albedo > 0)
        low[GN_FACE_SKIN] = high[GN_FACE_SKIN] = logf(work->skin_albedo);
    const int count = GN_FACE_SKY + gn_sky_model_limits(trial->model, low + GN_FACE_SKY, high + GN_FACE_SKY);
    trial->failed |= !gn_minimise(&(gn_minimisation){.count = count,
                                                     .cost = gn_face_cost_of,
                                                     .context = &cost,
                                                     .low = low,
                                                     .high = high,
                                                     .max_calls = work->calls},
                                  trial->unknowns, &trial->cost, NULL);
}

/* Puts a candidate at its starting point, with the gain that matches the face's mean brightness. */
static void start_candidate(const search *work, int index, candidate *trial, vec3s *predicted) {
    gn_face_cost cost = work->cost;
    double gradient[GN_MAX_FACE_UNKNOWNS], mean = 1e-6;
    cost.model = trial->model;
    cost.predicted = predicted;
    for (int i = 0; i < GN_FACE_SKY; i++)
        trial->unknowns[i] = RANGES[i][1];
    gn_sky_model_start(trial->model, index, trial->unknowns + GN_FACE_SKY);
    gn_face_cost_of(&cost, trial->unknowns, gradient);
    for (int i = 0; i < cost.transport->patches; i++)
        mean += (double)predicted[i].y / cost.transport->patches;
    trial->unknowns[GN_FACE_GAIN] = log(cost.skin->mean.y / mean + 1e-6);
}

static int by_cost(const void *a, const void *b) {
    const double first = ((const candidate *)a)->cost, second = ((const candidate *)b)->cost;
    return (first > second) - (first < second);
}

static bool write_solution(const search *work, gn_face_solution *solution, gn_error *error) {
    const candidate *best = work->candidates;
    gn_face_cost cost = work->cost;
    double gradient[GN_MAX_FACE_UNKNOWNS];
    cost.model = best->model;
    cost.predicted = solution->predicted;
    gn_face_cost_of(&cost, best->unknowns, gradient);
    solution->misfit = cost.misfit;
    solution->skin_albedo = gn_saturate(gn_albedo_from_logs(best->unknowns + GN_FACE_SKIN));
    solution->ground_albedo = gn_saturate(gn_albedo_from_logs(best->unknowns + GN_FACE_GROUND));
    gn_light *light = &solution->light;
    if (!gn_sky_model_light(best->model, best->unknowns + GN_FACE_SKY, light, error))
        return false;
    gn_light_scale(light, gn_grey((float)exp(best->unknowns[GN_FACE_GAIN] - best->unknowns[GN_FACE_SKIN])));
    const vec3s ground = glms_vec3_mul(solution->ground_albedo, gn_light_desk_shade(light));
    for (int cell = GN_DOME_CELLS; cost.ground_prior && cell < GN_SPHERE_CELLS; cell++)
        gn_light_map(light).texels[cell] = ground;
    return true;
}

bool gn_face_solve(const gn_face_problem *problem, gn_face_solution *solution, gn_error *error) {
    const gn_gmm skin_prior = gn_skin_prior();
    const int starts = gn_sky_start_count(problem->kind, problem->priors);
    search *work = gn_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    work->cost =
        (gn_face_cost){.skin = problem->skin,
                       .transport = &work->coarse,
                       .grid = problem->grid,
                       .skin_prior = &skin_prior,
                       .ground_prior = gn_sky_needs_ground(problem->kind) ? &problem->priors->ground : NULL};
    work->skin_albedo = problem->skin_albedo;
    bool ok = gn_skin_coarsen(problem->transport, problem->grid, &work->coarse, error);
    for (int i = 0; ok && i < starts; i++)
        if ((ok = (work->candidates[i].model =
                       gn_sky_model_create(problem->kind, problem->grid, problem->priors, error)) != NULL))
            start_candidate(work, i, &work->candidates[i], solution->predicted);
    for (int round = 0; ok && round < GN_COUNT(ROUNDS); round++) {
        const int count = gn_min(starts, ROUNDS[round].kept);
        work->cost.transport = ROUNDS[round].fine ? problem->transport : &work->coarse;
        work->calls = ROUNDS[round].calls;
        gn_parallel_for(count, descend, work, (gn_progress){0});
        for (int i = 0; i < count; i++)
            ok = ok && (!work->candidates[i].failed || gn_fail(error, "out of memory"));
        qsort(work->candidates, (size_t)count, sizeof(candidate), by_cost);
    }
    ok = ok && write_solution(work, solution, error);
    for (int i = 0; i < starts; i++)
        gn_sky_model_destroy(&work->candidates[i].model);
    free(work->coarse.rows);
    free(work);
    return ok;
}
