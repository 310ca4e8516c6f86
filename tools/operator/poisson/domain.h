/* The domain of Laplace's equation: the white pixels of a picture. An "edge" is a side of a white pixel that
 * meets a black one, and carries a boundary value. A "wall" is a closed loop of edges. A domain is read-only
 * once made, so threads may share it. */
#pragma once

#include "core/math/map.h"
#include "core/math/sampling.h"

enum { GN_MAX_DOMAIN_SIDE = 4096, GN_MAX_WALLS = 1000 };

typedef struct {
    /* The pixel that holds the edge's value: the black one, or the white one at the picture's border. */
    int x, y;
    int cell; /* Index of the gn_wall_cell that holds this edge. */
} gn_edge;

/* A stretch of a wall. The cells are about equally long, and are the input of the Poisson kernel. */
typedef struct {
    int first_edge, edge_count;
    int next; /* Index of the next cell around the wall. */
    /* The cell's coordinate in the kernel's input. Cells are 1 apart along a wall, with wide gaps between
     * walls. */
    float place;
} gn_wall_cell;

/* A domain owns its arrays. The arrays over pixels have a black border one pixel wide; index them with
 * gn_domain_index. */
typedef struct {
    int width, height;
    uint8_t *inside;
    int32_t *components; /* Each white pixel's connected component, counted from 1; 0 for black. */
    float *distances;    /* Each pixel's distance to the nearest black one, in pixels. */
    /* Each pixel's edges to the right, down, left and up, as an index into `edges` plus 1, or 0 for none. */
    int32_t (*edges_of)[4];
    int component_count, edge_count, cell_count;
    gn_edge *edges; /* All edges, in order along each wall. */
    gn_wall_cell *cells;
} gn_domain;

/* `inside` has a byte for each pixel, row by row, which is nonzero for white. Each side may be up to
 * GN_MAX_DOMAIN_SIDE. Free the domain whether or not this succeeds. */
bool gn_domain_init(gn_domain *domain, const uint8_t *inside, int width, int height, gn_error *error);

/* Makes a domain from a picture file, in which a value over one half is white. Free the domain whether or not
 * this succeeds. */
bool gn_domain_read(const char *path, gn_domain *domain, gn_error *error);

void gn_domain_free(gn_domain *domain);

static inline int gn_domain_index(const gn_domain *domain, int x, int y) {
    return (y + 1) * (domain->width + 2) + x + 1;
}

static inline int gn_domain_component(const gn_domain *domain, int x, int y) {
    return domain->components[gn_domain_index(domain, x, y)];
}

/* Returns the mean of a white pixel's four neighbours, taken from `values`, or from `boundary` across an
 * edge. */
vec3s gn_domain_neighbours(const gn_domain *domain, const gn_map *values, const gn_map *boundary, int x,
                           int y);

/* Returns the edge by which a random walk from a white pixel leaves (Muller's walk on spheres). Next to a
 * wall the walk steps from pixel to pixel, so it crosses no wall, however thin. */
const gn_edge *gn_domain_walk(const gn_domain *domain, int x, int y, gn_random *random);

/* Estimates the solution at a white pixel, as the mean boundary value at the ends of `walks` random walks. */
vec3s gn_domain_estimate(const gn_domain *domain, const gn_map *boundary, int x, int y, int walks);
