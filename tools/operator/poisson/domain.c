#include "operator/poisson/domain.h"

#include <stdlib.h>

#include "io/cv/masks.h"
#include "io/map/map_file.h"

/* The walls are divided into CELLS cells in all, and rounding adds up to one more for each wall. */
enum { CELLS = 400, SHORTEST_GAP = 16 };

static const int STEP_X[4] = {1, 0, -1, 0}, STEP_Y[4] = {0, 1, 0, -1};

static int step_of(const gn_domain *domain, int side) {
    return STEP_Y[side] * (domain->width + 2) + STEP_X[side];
}

static bool is_edge(const gn_domain *domain, int pixel, int side) {
    return domain->inside[pixel] && !domain->inside[pixel + step_of(domain, side)];
}

/* Numbers a wall's edges, keeping the inside on one hand. */
static void trace_wall(gn_domain *domain, int pixel, int side) {
    while (!domain->edges_of[pixel][side]) {
        int outside = pixel + step_of(domain, side), ahead = (side + 1) % 4, stride = domain->width + 2;
        domain->edges[domain->edge_count] =
            (gn_edge){.x = gn_clamp(outside % stride - 1, 0, domain->width - 1),
                      .y = gn_clamp(outside / stride - 1, 0, domain->height - 1)};
        domain->edges_of[pixel][side] = ++domain->edge_count;
        if (is_edge(domain, pixel, ahead)) {
            side = ahead;
            continue;
        }
        pixel += step_of(domain, ahead);
        if (!is_edge(domain, pixel, side)) {
            pixel += step_of(domain, side);
            side = (side + 3) % 4;
        }
    }
}

/* Divides the wall that was traced last into cells. Returns the place at which the next wall starts. */
static float divide_wall(gn_domain *domain, int first_edge, float edges_per_cell, float place) {
    int64_t length = domain->edge_count - first_edge;
    int count = (int)ceilf((float)length / edges_per_cell), first_cell = domain->cell_count;
    for (int i = 0; i < count; i++) {
        int from = first_edge + (int)(length * i / count), end = first_edge + (int)(length * (i + 1) / count);
        for (int edge = from; edge < end; edge++)
            domain->edges[edge].cell = domain->cell_count;
        domain->cells[domain->cell_count++] = (gn_wall_cell){.first_edge = from,
                                                             .edge_count = end - from,
                                                             .next = first_cell + (i + 1) % count,
                                                             .place = place + (float)(count + i)};
    }
    return place + (float)(3 * count + SHORTEST_GAP);
}

static bool find_walls(gn_domain *domain, gn_error *error) {
    const int first = gn_domain_index(domain, 0, 0), end = gn_domain_index(domain, 0, domain->height);
    int total = 0, walls = 0;
    for (int pixel = first; pixel < end; pixel++)
        for (int side = 0; side < 4; side++)
            total += is_edge(domain, pixel, side);
    if (!total)
        return gn_fail(error, "it has no white pixel; draw the inside in white");
    if (!(domain->edges = gn_alloc((size_t)total, sizeof(gn_edge), error)) ||
        !(domain->cells = gn_alloc(CELLS + GN_MAX_WALLS + 1, sizeof(gn_wall_cell), error)))
        return false;
    float place = 0;
    for (int pixel = first; pixel < end; pixel++)
        for (int side = 0; side < 4; side++) {
            if (!is_edge(domain, pixel, side) || domain->edges_of[pixel][side])
                continue;
            if (++walls > GN_MAX_WALLS)
                return gn_fail(
                    error, "it has over %d separate walls; draw it in plain black and white, without specks",
                    GN_MAX_WALLS);
            int first_edge = domain->edge_count;
            trace_wall(domain, pixel, side);
            place = divide_wall(domain, first_edge, fmaxf((float)total / CELLS, 1), place);
        }
    return true;
}

bool gn_domain_init(gn_domain *domain, const uint8_t *inside, int width, int height, gn_error *error) {
    *domain = (gn_domain){.width = width, .height = height};
    size_t size = ((size_t)width + 2) * ((size_t)height + 2);
    if (!(domain->inside = gn_alloc(size, 1, error)) ||
        !(domain->components = gn_alloc(size, sizeof(int32_t), error)) ||
        !(domain->distances = gn_alloc(size, sizeof(float), error)) ||
        !(domain->edges_of = gn_alloc(size, sizeof *domain->edges_of, error)))
        return false;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            domain->inside[gn_domain_index(domain, x, y)] = inside[y * width + x] != 0;
    return find_walls(domain, error) &&
           gn_cv_label(domain->inside, width + 2, height + 2, domain->components, &domain->component_count,
                       error) &&
           gn_cv_distances(domain->inside, width + 2, height + 2, domain->distances, error);
}

bool gn_domain_read(const char *path, gn_domain *domain, gn_error *error) {
    *domain = (gn_domain){0};
    gn_map picture;
    if (!gn_values_read(path, GN_MAX_DOMAIN_SIDE, &picture, error))
        return false;
    int count = picture.width * picture.height;
    uint8_t *inside = gn_alloc((size_t)count, 1, error);
    for (int i = 0; inside && i < count; i++)
        inside[i] = gn_mean3(picture.texels[i]) > 0.5f;
    bool ok = inside && gn_domain_init(domain, inside, picture.width, picture.height, error);
    gn_map_free(&picture);
    free(inside);
    return ok || gn_fail_in(error, path);
}

void gn_domain_free(gn_domain *domain) {
    free(domain->inside);
    free(domain->components);
    free(domain->distances);
    free(domain->edges_of);
    free(domain->edges);
    free(domain->cells);
    *domain = (gn_domain){0};
}

vec3s gn_domain_neighbours(const gn_domain *domain, const gn_map *values, const gn_map *boundary, int x,
                           int y) {
    const int pixel = gn_domain_index(domain, x, y);
    vec3s mean = gn_grey(0);
    for (int side = 0; side < 4; side++) {
        const gn_edge *edge =
            is_edge(domain, pixel, side) ? &domain->edges[domain->edges_of[pixel][side] - 1] : NULL;
        mean = gn_along(mean,
                        edge ? *gn_map_at(boundary, edge->x, edge->y)
                             : *gn_map_at(values, x + STEP_X[side], y + STEP_Y[side]),
                        0.25f);
    }
    return mean;
}

/* Jumps to a random point on a circle. Taylor's series gives a point on one octant, and three of the bits
 * choose among its eight mirror images, so the jumps are exactly symmetric. */
static void jump(uint32_t bits, float radius, int *x, int *y) {
    float angle = GLM_PI_4f * gn_fraction(bits), a2 = angle * angle;
    int along = (int)(radius * (1 - a2 * (1 / 2.0f - a2 * (1 / 24.0f - a2 / 720))) + 0.5f),
        across = (int)(radius * angle * (1 - a2 * (1 / 6.0f - a2 / 120)) + 0.5f),
        swapped = bits & 4 ? across - along : 0;
    *x += (along + swapped) * (bits & 1 ? -1 : 1);
    *y += (across - swapped) * (bits & 2 ? -1 : 1);
}

const gn_edge *gn_domain_walk(const gn_domain *domain, int x, int y, gn_random *random) {
    const float clearance = 0.8f; /* This exceeds what rounding to a pixel can add to a jump. */
    for (;;) {
        int pixel = gn_domain_index(domain, x, y);
        uint32_t bits = gn_random_bits(random), side = bits % 4;
        float radius = domain->distances[pixel] - clearance;
        if (radius > 1) {
            jump(bits, radius, &x, &y);
        } else if (domain->edges_of[pixel][side]) {
            return &domain->edges[domain->edges_of[pixel][side] - 1];
        } else {
            x += STEP_X[side];
            y += STEP_Y[side];
        }
    }
}

vec3s gn_domain_estimate(const gn_domain *domain, const gn_map *boundary, int x, int y, int walks) {
    gn_random random = {(uint64_t)gn_domain_index(domain, x, y) << 32};
    double sum[3] = {0};
    for (int i = 0; i < walks; i++) {
        const gn_edge *edge = gn_domain_walk(domain, x, y, &random);
        for (int c = 0; c < 3; c++)
            sum[c] += gn_map_at(boundary, edge->x, edge->y)->raw[c];
    }
    return gn_vec3((float)(sum[0] / walks), (float)(sum[1] / walks), (float)(sum[2] / walks));
}
