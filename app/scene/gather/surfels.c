#include "scene/gather/surfels.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "core/threads.h"
#include "core/vectorised.h"

enum { WANTED_SURFELS = 1000, POINTS_PER_TASK = 1024, PRIME_STRIDE = 1299709 };

/* An offset along the normal counts this many times as much as one along the surface. */
static const float DEPTH_WEIGHT = 3;

/* Normals that differ by a unit vector count as this many spacings apart. */
static const float TURN_WEIGHT = 1.3f;

/* This squared distance keeps apart the surfels of rigid parts that can move apart. */
static const float OTHER_PART = 4;

typedef struct {
    vec3s position, normal;
    int part; /* This is its gn_mesh_rigid_part. */
} sample;

/* The chosen samples, as a structure of arrays. */
typedef struct {
    int count;
    float spacing;
    float x[GN_MAX_SURFELS], y[GN_MAX_SURFELS], z[GN_MAX_SURFELS];
    float nx[GN_MAX_SURFELS], ny[GN_MAX_SURFELS], nz[GN_MAX_SURFELS];
    int32_t part[GN_MAX_SURFELS];
} chosen_set;

static sample sample_at(const gn_texel_point *point, const gn_mesh *mesh) {
    return (sample){gn_texel_position(point, mesh), gn_texel_normal(point, mesh),
                    gn_mesh_rigid_part(mesh, gn_mesh_corner(mesh, point->triangle, 0))};
}

/* Writes the squared distance to each chosen sample, and returns how many are below `limit`. */
GN_VECTORISED static int measure(const chosen_set *restrict set, sample from, float limit,
                                 float *restrict squares) {
    const float turn_weight = glm_pow2(TURN_WEIGHT * set->spacing);
    int near = 0;
    for (int i = 0; i < set->count; i++) {
        const vec3s offset = glms_vec3_sub(gn_vec3(set->x[i], set->y[i], set->z[i]), from.position),
                    turn = glms_vec3_sub(gn_vec3(set->nx[i], set->ny[i], set->nz[i]), from.normal);
        const int parted = (from.part != set->part[i]) & (from.part != 0) & (set->part[i] != 0);
        squares[i] = glms_vec3_norm2(offset) + glm_pow2(DEPTH_WEIGHT * glms_vec3_dot(offset, from.normal)) +
                     turn_weight * glms_vec3_norm2(turn) + OTHER_PART * (float)parted;
        near += squares[i] < limit;
    }
    return near;
}

/* Throws darts: a point is chosen unless another is within the spacing. Returns false if there are too many.
 */
static bool choose(gn_surfels *surfels, const gn_mesh *mesh, chosen_set *set) {
    const gn_texel_points *points = surfels->points;
    float squares[GN_MAX_SURFELS];
    set->count = 0;
    for (int64_t i = 0; i < points->count; i++) {
        const int point = (int)(i * PRIME_STRIDE % points->count), slot = set->count;
        const sample next = sample_at(&points->points[point], mesh);
        if (measure(set, next, glm_pow2(set->spacing), squares))
            continue;
        if (slot == GN_MAX_SURFELS)
            return false;
        set->x[slot] = next.position.x, set->y[slot] = next.position.y, set->z[slot] = next.position.z;
        set->nx[slot] = next.normal.x, set->ny[slot] = next.normal.y, set->nz[slot] = next.normal.z;
        set->part[slot] = next.part;
        surfels->point_of[slot] = point;
        surfels->count = ++set->count;
    }
    return true;
}

/* The shares fall to 0 at the distance of the first surfel that is left out, so they change smoothly from
 * point to point. */
static gn_surfel_taps taps_of(const float *squares, int count) {
    float least[GN_SURFEL_TAPS + 1];
    int nearest[GN_SURFEL_TAPS + 1] = {0};
    for (int tap = 0; tap <= GN_SURFEL_TAPS; tap++)
        least[tap] = 1e6f;
    for (int i = 0; i < count; i++) {
        if (squares[i] >= least[GN_SURFEL_TAPS])
            continue;
        int tap = GN_SURFEL_TAPS;
        for (; tap && squares[i] < least[tap - 1]; tap--) {
            least[tap] = least[tap - 1];
            nearest[tap] = nearest[tap - 1];
        }
        least[tap] = squares[i];
        nearest[tap] = i;
    }
    gn_surfel_taps taps;
    float total = 0;
    for (int tap = 0; tap < GN_SURFEL_TAPS; tap++) {
        taps.surfels[tap] = (uint16_t)nearest[tap];
        total += taps.shares[tap] =
            glm_pow2(1 - least[tap] / fmaxf(least[GN_SURFEL_TAPS], 1e-20f)) + (tap ? 0 : 1e-4f);
    }
    for (int tap = 0; tap < GN_SURFEL_TAPS; tap++)
        taps.shares[tap] /= total;
    return taps;
}

typedef struct {
    gn_surfels *surfels;
    const gn_mesh *mesh;
    const chosen_set *set;
} taps_job;

static void find_taps(void *context, int task) {
    const taps_job *work = context;
    const gn_texel_points *points = work->surfels->points;
    float squares[GN_MAX_SURFELS];
    for (int i = task * POINTS_PER_TASK; i < gn_min((task + 1) * POINTS_PER_TASK, points->count); i++) {
        measure(work->set, sample_at(&points->points[i], work->mesh), 0, squares);
        work->surfels->taps[i] = taps_of(squares, work->set->count);
    }
}

typedef struct {
    uint64_t corners; /* This hashes the corners' positions, in any order. */
    int triangle;
} keyed_triangle;

static int by_corners(const void *a, const void *b) {
    const keyed_triangle *first = a, *second = b;
    return first->corners != second->corners ? (first->corners < second->corners ? -1 : 1)
                                             : first->triangle - second->triangle;
}

static bool find_twins(const gn_mesh *mesh, int *twins, gn_error *error) {
    uint32_t *ids = gn_mesh_position_ids(mesh, error);
    keyed_triangle *keyed = ids ? gn_alloc((size_t)mesh->triangle_count, sizeof *keyed, error) : NULL;
    for (int t = 0; keyed && t < mesh->triangle_count; t++) {
        keyed[t].triangle = t;
        twins[t] = -1;
        for (int c = 0; c < 3; c++) {
            const uint32_t id = ids[mesh->triangles[t].corners[c]];
            keyed[t].corners += (uint64_t)gn_hash(id + 1) << 32 | gn_hash(~id);
        }
    }
    if (keyed)
        qsort(keyed, (size_t)mesh->triangle_count, sizeof *keyed, by_corners);
    for (int i = 1; keyed && i < mesh->triangle_count; i++)
        if (keyed[i].corners == keyed[i - 1].corners) {
            twins[keyed[i].triangle] = keyed[i - 1].triangle;
            twins[keyed[i - 1].triangle] = keyed[i].triangle;
        }
    const bool ok = keyed != NULL;
    free(ids);
    free(keyed);
    return ok;
}

bool gn_surfels_init(gn_surfels *surfels, const gn_texel_points *points, const gn_mesh *mesh,
                     gn_error *error) {
    *surfels = (gn_surfels){.points = points,
                            .taps = gn_alloc((size_t)points->count, sizeof(gn_surfel_taps), error),
                            .twins = gn_alloc((size_t)mesh->triangle_count, sizeof(int), error)};
    chosen_set *set = gn_alloc(1, sizeof *set, error);
    const bool ok = surfels->taps && surfels->twins && set && find_twins(mesh, surfels->twins, error);
    if (ok) {
        set->spacing = fmaxf(sqrtf(gn_mesh_area(mesh) / WANTED_SURFELS), 1e-4f);
        for (int tries = 0; tries < 40 && !choose(surfels, mesh, set); tries++)
            set->spacing *= 1.4f;
        gn_parallel_for(points->count / POINTS_PER_TASK + 1, find_taps, &(taps_job){surfels, mesh, set},
                        (gn_progress){0});
    }
    free(set);
    return ok;
}

void gn_surfels_free(gn_surfels *surfels) {
    free(surfels->taps);
    free(surfels->twins);
    *surfels = (gn_surfels){0};
}
