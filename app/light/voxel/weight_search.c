/* Solves equations 3.12 and 3.17 of Calian's thesis, least squares with a penalty on each term, by exhaustive
 * search. Subsets are walked depth first, and each new member is made orthogonal to those before it, so a
 * subset costs one short row for each slot. */
#include <stdlib.h>
#include <string.h>

#include "core/math/sampling.h"
#include "core/math/solve.h"
#include "light/slot_transport.h"
#include "light/voxel/weights.h"

enum { LAST_BAND = 4, BEAMS = 2048 };

/* These are relative to the squared length of an unoccluded slot's vector. The ridge stands for noise, which
 * large weights would amplify. */
static const double PENALTY_PER_TERM = 2e-4, GLOBAL_RIDGE = 2e-4, INDEPENDENT = 1e-6;
static const float PROBE_ALBEDO = 0.8f;

typedef struct {
    double products[GN_SLOTS][GN_SLOTS]; /* Dot products of the slots' vectors: the Gram matrix. */
    double ridge;
    int known[GN_SLOTS], known_count;

    int members[GN_MAX_TERMS];
    double along[GN_MAX_TERMS][GN_SLOTS];    /* Each slot's component along each orthogonalised member. */
    double left[GN_MAX_TERMS + 1][GN_SLOTS]; /* Squared length of each slot's residual, at each depth. */

    double best_costs[GN_SLOTS];
    int best_counts[GN_SLOTS], best_members[GN_SLOTS][GN_MAX_TERMS];
} search;

static void set_direct_products(search *work) {
    for (int a = 0; a < GN_SLOTS; a++)
        for (int b = 0; b < GN_SLOTS; b++)
            if (a / GN_OCCLUSIONS == b / GN_OCCLUSIONS)
                work->products[a][b] = __builtin_popcount(~(unsigned)(a | b) % GN_OCCLUSIONS);
}

/* Adds to the Gram matrix the slots' responses to four harmonics, one in each channel. */
static void add_harmonics(search *work, const gn_slot_transport *transport, int first, gn_beam *beams,
                          gn_slot_map *map) {
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, LAST_BAND);
    for (int i = 0; i < BEAMS; i++) {
        float values[(LAST_BAND + 1) * (LAST_BAND + 1)];
        beams[i] = (gn_beam){.direction = gn_spiral_direction(i, BEAMS, -1)};
        gn_harmonics_eval(&harmonics, beams[i].direction, values);
        for (int k = first; k < gn_min(first + 4, GN_COUNT(values)); k++)
            beams[i].shade.raw[k - first] = values[k];
    }
    gn_slots_of_beams(transport, beams, BEAMS, glms_vec4_broadcast(PROBE_ALBEDO), map);
    for (int a = 0; a < GN_SLOTS; a++)
        for (int b = 0; b < GN_SLOTS; b++)
            for (int texel = 0; texel < GN_SLOT_TEXELS; texel++)
                work->products[a][b] += glms_vec4_dot(map->texels[a][texel], map->texels[b][texel]);
}

static bool set_global_products(search *work, gn_error *error) {
    gn_slot_transport *transport = gn_slot_transport_create(error);
    gn_slot_map *map = gn_alloc(1, sizeof *map, error);
    gn_beam *beams = gn_alloc(BEAMS, sizeof *beams, error);
    bool ok = transport && map && beams;
    for (int first = 0; ok && first < gn_harmonics_count(LAST_BAND); first += 4)
        add_harmonics(work, transport, first, beams, map);
    work->ridge = GLOBAL_RIDGE * work->products[0][0];
    gn_slot_transport_destroy(&transport);
    free(map);
    free(beams);
    return ok;
}

static void extend(search *work, int depth, int first) {
    double penalty = PENALTY_PER_TERM * work->products[0][0] * (depth + 1);
    for (int i = first; depth < GN_MAX_TERMS && i < work->known_count; i++) {
        int member = work->members[depth] = work->known[i];
        double own = work->left[depth][member] + work->ridge, *along = work->along[depth];
        if (own < INDEPENDENT * work->products[0][0])
            continue;
        memcpy(along, work->products[member], sizeof work->along[depth]);
        for (int before = 0; before < depth; before++)
            for (int slot = 0; slot < GN_SLOTS; slot++)
                along[slot] -= work->along[before][member] * work->along[before][slot];
        double scale = 1 / sqrt(own);
        for (int slot = 0; slot < GN_SLOTS; slot++) {
            along[slot] *= scale;
            work->left[depth + 1][slot] = work->left[depth][slot] - along[slot] * along[slot];
            if (work->left[depth + 1][slot] + penalty < work->best_costs[slot] - 1e-6 * penalty) {
                work->best_costs[slot] = work->left[depth + 1][slot] + penalty;
                work->best_counts[slot] = depth + 1;
                memcpy(work->best_members[slot], work->members, sizeof work->members);
            }
        }
        extend(work, depth + 1, i + 1);
    }
}

static bool weigh(const search *work, int slot, gn_slot_weights *weights) {
    int count = work->best_counts[slot];
    const int *members = work->best_members[slot];
    double matrix[GN_MAX_TERMS * GN_MAX_TERMS], rhs[GN_MAX_TERMS];
    for (int i = 0; i < count; i++) {
        rhs[i] = work->products[members[i]][slot];
        for (int j = 0; j < count; j++)
            matrix[i * count + j] = work->products[members[i]][members[j]] + (i == j ? work->ridge : 0);
    }
    bool ok = !count || gn_solve_symmetric(count, matrix, rhs);
    for (int i = 0; i < count; i++) {
        weights->terms[slot][i].slot = (float)members[i];
        weights->terms[slot][i].weight = (float)rhs[i];
    }
    return ok;
}

/* Under GN_FILL_DIRECT, slots of different directions are orthogonal, so each direction is searched alone. */
static void try_all_subsets(search *work, int arm_cubes, int slots_together) {
    for (int slot = 0; slot < GN_SLOTS; slot++)
        work->best_costs[slot] = work->left[0][slot] = work->products[slot][slot];
    for (int first = 0; first < GN_SLOTS; first += slots_together) {
        work->known_count = 0;
        for (int slot = first; slot < first + slots_together; slot++)
            if (gn_star_has_slot(arm_cubes, slot))
                work->known[work->known_count++] = slot;
        extend(work, 0, 0);
    }
}

bool gn_slot_weights_search(int arm_cubes, gn_fill_method method, gn_slot_weights *weights, gn_error *error) {
    *weights = (gn_slot_weights){0};
    search *work = gn_alloc(1, sizeof *work, error);
    if (work && method == GN_FILL_DIRECT)
        set_direct_products(work);
    bool ok = work && (method == GN_FILL_DIRECT || set_global_products(work, error));
    if (ok)
        try_all_subsets(work, arm_cubes, method == GN_FILL_DIRECT ? GN_OCCLUSIONS : GN_SLOTS);
    for (int slot = 0; ok && slot < GN_SLOTS; slot++) {
        if (gn_star_has_slot(arm_cubes, slot)) {
            weights->terms[slot][0].slot = (float)slot;
            weights->terms[slot][0].weight = 1;
        } else {
            ok = weigh(work, slot, weights) || gn_fail(error, "slot %d has no weights", slot);
        }
    }
    free(work);
    return ok;
}
