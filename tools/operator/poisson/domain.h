/* Where Laplace's equation is solved: the white pixels of a picture. Values are given just outside, across
 * each edge of a white pixel that meets a black one. Read-only once made, so threads may share it. */
#pragma once

#include "core/math/map.h"
#include "core/math/sampling.h"

enum { GN_MAX_DOMAIN_SIDE = 4096, GN_MAX_WALLS = 1000 };

typedef struct {
    int x,
        y; /* of the pixel that holds its value: the black one, or at the picture's border, the white one */
    int cell;
} gn_edge;

/* A stretch of a wall. The cells are about equally long, and are the input of the Poisson kernel. */
typedef struct {
    int first_edge, edge_count;
    int next;    /* along the wall, which is a loop */
    float place; /* 1 apart along a wall, with wide gaps between walls */
} gn_wall_cell;

/* Owns its arrays. Those over the pixels have a black border of one more; see gn_domain_index. */
typedef struct {
    int width, height;
    uint8_t *inside;
    int32_t *rooms; /* connected parts, counted from 1 */
    float *distances;
    int32_t (*edges_of)[4]; /* counted from 1; to the right, down, left and up */
    int room_count, edge_count, cell_count;
    gn_edge *edges; /* in order along each wall */
    gn_wall_cell *cells;
} gn_domain;

/* `inside` has a byte for each pixel, of up to GN_MAX_DOMAIN_SIDE each way. Free the domain whether or not
 * this succeeds. */
bool gn_domain_init(gn_domain *domain, const uint8_t *inside, int width, int height, gn_error *error);

/* The same from a picture file, in which white is over half. */
bool gn_domain_read(const char *path, gn_domain *domain, gn_error *error);

void gn_domain_free(gn_domain *domain);

static inline int gn_domain_index(const gn_domain *domain, int x, int y) {
    return (y + 1) * (domain->width + 2) + x + 1;
}

static inline int gn_domain_room(const gn_domain *domain, int x, int y) {
    return domain->rooms[gn_domain_index(domain, x, y)];
}

/* The mean of a white pixel's four neighbours: those in `values`, and across an edge, those in `boundary`. */
vec3s gn_domain_neighbours(const gn_domain *domain, const gn_map *values, const gn_map *boundary, int x,
                           int y);

/* Where a random walk from a white pixel leaves (Muller's walk on spheres). Next to a wall it steps from
 * pixel to pixel, so that it passes through none, however thin. */
const gn_edge *gn_domain_walk(const gn_domain *domain, int x, int y, gn_random *random);

/* The mean of a picture's values where so many such walks end. */
vec3s gn_domain_estimate(const gn_domain *domain, const gn_map *boundary, int x, int y, int walks);
