#include "io/map/cube_map.h"

#include <stdlib.h>

#include "core/threads.h"

/* The cube's texels shrink toward its corners. So many samples a side in each texel of the map miss none. */
enum { SAMPLES = 2 };

/* The directions in which each face's columns and rows run, in OpenEXR's axes. */
static const struct {
    vec3s right, down;
} FACES[6] = {{{{0, 0, 1}}, {{0, -1, 0}}}, {{{0, 0, -1}}, {{0, -1, 0}}}, {{{1, 0, 0}}, {{0, 0, -1}}},
              {{{1, 0, 0}}, {{0, 0, 1}}},  {{{-1, 0, 0}}, {{0, -1, 0}}}, {{{1, 0, 0}}, {{0, -1, 0}}}};

/* Interpolates between the four texels nearest to a direction in OpenEXR's axes. */
static vec3s sample(const gn_map *cube, vec3s direction) {
    const vec3s sizes = glms_vec3_abs(direction);
    const int axis = sizes.x >= sizes.y && sizes.x >= sizes.z ? 0
                     : sizes.y >= sizes.z                     ? 1
                                                              : 2,
              face = 2 * axis + (direction.raw[axis] < 0), last = cube->width - 1;
    const float half = (float)last / 2,
                x = half + half * (glms_vec3_dot(direction, FACES[face].right) / sizes.raw[axis]),
                y = half + half * (glms_vec3_dot(direction, FACES[face].down) / sizes.raw[axis]);
    const int column = (int)x, row = (int)y, next = column < last;
    const vec3s *upper = gn_map_at(cube, column, face * cube->width + row),
                *lower = row < last ? upper + cube->width : upper;
    return glms_vec3_lerp(glms_vec3_lerp(upper[0], upper[next], x - (float)column),
                          glms_vec3_lerp(lower[0], lower[next], x - (float)column), y - (float)row);
}

typedef struct {
    const gn_map *cube, *map;
    vec3s *headings; /* Direction at the horizon of each column of samples. */
} projection;

static void project_row(void *context, int row) {
    const projection *work = context;
    vec3s *texels = gn_map_at(work->map, 0, row);
    for (int down = 0; down < SAMPLES; down++) {
        const float polar =
                        GLM_PIf * ((float)row + ((float)down + 0.5f) / SAMPLES) / (float)work->map->height,
                    outward = sinf(polar), upward = cosf(polar);
        for (int i = 0; i < SAMPLES * work->map->width; i++) {
            /* Our X, Y and Z are OpenEXR's Z, X and Y. */
            const vec3s direction =
                gn_vec3(outward * work->headings[i].y, upward, outward * work->headings[i].x);
            texels[i / SAMPLES] =
                gn_along(texels[i / SAMPLES], sample(work->cube, direction), 1.0f / (SAMPLES * SAMPLES));
        }
    }
}

bool gn_map_from_cube(const gn_map *cube, gn_map *map, gn_error *error) {
    *map = (gn_map){0};
    if (cube->height != 6 * cube->width)
        return gn_fail(error, "it is marked as a cube map, but %d x %d is not a column of six square faces",
                       cube->width, cube->height);
    if (!gn_map_alloc(map, 4 * cube->width, 2 * cube->width, error))
        return false;
    projection work = {cube, map, gn_alloc((size_t)SAMPLES * (size_t)map->width, sizeof(vec3s), error)};
    if (!work.headings)
        return false;
    for (int i = 0; i < SAMPLES * map->width; i++)
        work.headings[i] = gn_map_direction(map, ((float)i + 0.5f) / SAMPLES, (float)map->height / 2);
    gn_parallel_for(map->height, project_row, &work, (gn_progress){0});
    free(work.headings);
    return true;
}
