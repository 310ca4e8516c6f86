#include "core/wavelet/geodesic.h"

#include <stdlib.h>

/* Half-edge 3 f + i leads from corner i of face f to the next corner. Face f has the child 4 f + i at corner
 * i, which is that child's corner 0, and the child 4 f + 3 in the middle. */
enum { ROOT_VERTICES = 12, ROOT_FACES = 20 };

static int faces_in(int level) {
    return ROOT_FACES << 2 * level;
}

static gn_geodesic_face *faces_of(const gn_geodesic *sphere, int level) {
    return sphere->all_faces + (faces_in(level) - ROOT_FACES) / 3;
}

static uint32_t next_edge(uint32_t edge) {
    return edge - edge % 3 + (edge + 1) % 3;
}

static uint32_t start_of(const gn_geodesic_face *faces, uint32_t edge) {
    return faces[edge / 3].corners[edge % 3];
}

static uint32_t opposite(const gn_geodesic_face *faces, uint32_t edge) {
    return start_of(faces, next_edge(next_edge(edge)));
}

/* Returns twice the signed area of the triangle (at, a, b). Taking differences first keeps small areas
 * precise. */
static float signed_area(vec3s at, vec3s a, vec3s b) {
    return glms_vec3_dot(at, glms_vec3_cross(glms_vec3_sub(a, at), glms_vec3_sub(b, at)));
}

static void build_icosahedron(gn_geodesic *sphere, uint32_t *twins) {
    const float golden = 1.61803399f;
    vec3s *vertices = sphere->vertices;
    for (int v = 0; v < ROOT_VERTICES; v++) {
        vertices[v].raw[v / 4] = v & 1 ? 1 : -1;
        vertices[v].raw[(v / 4 + 1) % 3] = v & 2 ? golden : -golden;
        vertices[v] = gn_unit(vertices[v]);
    }
    gn_geodesic_face *faces = sphere->all_faces, *face = faces;
    for (uint32_t a = 0; a < ROOT_VERTICES; a++)
        for (uint32_t b = a + 1; b < ROOT_VERTICES; b++)
            for (uint32_t c = a + 1; c < ROOT_VERTICES; c++)
                if (b != c && glms_vec3_dot(vertices[a], vertices[b]) > 0 &&
                    glms_vec3_dot(vertices[b], vertices[c]) > 0 &&
                    glms_vec3_dot(vertices[c], vertices[a]) > 0 &&
                    signed_area(vertices[a], vertices[b], vertices[c]) > 0)
                    *face++ = (gn_geodesic_face){{a, b, c}};
    for (uint32_t edge = 0; edge < 3 * ROOT_FACES; edge++)
        for (uint32_t other = 0; other < 3 * ROOT_FACES; other++)
            if (start_of(faces, edge) == start_of(faces, next_edge(other)) &&
                start_of(faces, other) == start_of(faces, next_edge(edge)))
                twins[edge] = other;
}

/* Adds a vertex at the middle of each edge, and writes its index for both half-edges into `middles`. */
static void halve_edges(gn_geodesic *sphere, int level, const uint32_t *twins, uint32_t *middles) {
    const gn_geodesic_face *faces = faces_of(sphere, level);
    uint32_t vertex = (uint32_t)gn_geodesic_vertices(level);
    for (uint32_t edge = 0; edge < 3 * (uint32_t)faces_in(level); edge++) {
        if (twins[edge] < edge)
            continue;
        gn_stencil *stencil = &sphere->stencils[vertex];
        for (int side = 0; side < 2; side++) {
            uint32_t own = side ? twins[edge] : edge;
            middles[own] = vertex;
            stencil->ends[side] = start_of(faces, own);
            stencil->wings[side] = opposite(faces, own);
            stencil->tips[side] = opposite(faces, twins[next_edge(own)]);
            stencil->tips[2 + side] = opposite(faces, twins[next_edge(next_edge(own))]);
        }
        sphere->vertices[vertex++] =
            gn_unit(glms_vec3_add(sphere->vertices[stencil->ends[0]], sphere->vertices[stencil->ends[1]]));
    }
}

static void join(uint32_t *twins, uint32_t a, uint32_t b) {
    twins[a] = b;
    twins[b] = a;
}

static void split_faces(const gn_geodesic *sphere, int level, const uint32_t *twins, const uint32_t *middles,
                        uint32_t *finer_twins) {
    const gn_geodesic_face *faces = faces_of(sphere, level);
    gn_geodesic_face *children = faces_of(sphere, level + 1);
    for (uint32_t edge = 0; edge < 3 * (uint32_t)faces_in(level); edge++) {
        uint32_t corner = edge % 3, child = edge / 3 * 4 + corner, centre = edge / 3 * 4 + 3,
                 beyond = next_edge(twins[edge]);
        children[child] =
            (gn_geodesic_face){{start_of(faces, edge), middles[edge], middles[next_edge(next_edge(edge))]}};
        children[centre].corners[corner] = middles[edge];
        join(finer_twins, 3 * child + 1, 3 * centre + (corner + 2) % 3);
        join(finer_twins, 3 * child, 3 * (beyond / 3 * 4 + beyond % 3) + 2);
    }
}

bool gn_geodesic_build(int level, gn_geodesic *sphere, gn_error *error) {
    size_t vertices = (size_t)gn_geodesic_vertices(level), edges = 3 * (size_t)faces_in(level);
    *sphere = (gn_geodesic){.level = level,
                            .vertex_count = (int)vertices,
                            .face_count = faces_in(level),
                            .vertices = gn_alloc(vertices, sizeof(vec3s), error),
                            .stencils = gn_alloc(vertices, sizeof(gn_stencil), error),
                            .all_faces =
                                gn_alloc(4 * (size_t)faces_in(level) / 3, sizeof(gn_geodesic_face), error)};
    uint32_t *scratch = gn_alloc(2 * edges + edges / 4, sizeof *scratch, error);
    bool ok = sphere->vertices && sphere->stencils && sphere->all_faces && scratch;
    if (ok) {
        uint32_t *twins[] = {scratch, scratch + edges}, *middles = scratch + 2 * edges;
        build_icosahedron(sphere, twins[0]);
        for (int coarse = 0; coarse < level; coarse++) {
            halve_edges(sphere, coarse, twins[coarse % 2], middles);
            split_faces(sphere, coarse, twins[coarse % 2], middles, twins[1 - coarse % 2]);
        }
        sphere->faces = faces_of(sphere, level);
    } else {
        gn_geodesic_free(sphere);
    }
    free(scratch);
    return ok;
}

void gn_geodesic_free(gn_geodesic *sphere) {
    free(sphere->vertices);
    free(sphere->stencils);
    free(sphere->all_faces);
    *sphere = (gn_geodesic){0};
}

static vec3s corner_of(const gn_geodesic *sphere, const gn_geodesic_face *face, int corner) {
    return sphere->vertices[face->corners[corner % 3]];
}

static int root_face_around(const gn_geodesic *sphere, vec3s direction) {
    int nearest = 0;
    float most = 0;
    for (int face = 0; face < ROOT_FACES; face++) {
        float sum = 0;
        for (int corner = 0; corner < 3; corner++)
            sum += glms_vec3_dot(direction, corner_of(sphere, &sphere->all_faces[face], corner));
        nearest = sum > most ? face : nearest;
        most = glm_max(most, sum);
    }
    return nearest;
}

int gn_geodesic_locate(const gn_geodesic *sphere, vec3s direction, vec3s *weights) {
    int face = root_face_around(sphere, direction);
    for (int level = 1; level <= sphere->level; level++) {
        const gn_geodesic_face *children = faces_of(sphere, level) + 4 * face;
        int child = 0;
        while (child < 3 && signed_area(direction, corner_of(sphere, &children[child], 1),
                                        corner_of(sphere, &children[child], 2)) < 0)
            child++;
        face = 4 * face + child;
    }
    for (int corner = 0; corner < 3; corner++)
        weights->raw[corner] =
            glm_max(signed_area(direction, corner_of(sphere, &sphere->faces[face], corner + 1),
                                corner_of(sphere, &sphere->faces[face], corner + 2)),
                    0);
    *weights = glms_vec3_divs(*weights, weights->x + weights->y + weights->z);
    return face;
}

/* Uses Van Oosterom and Strackee's formula. */
float gn_geodesic_area(const gn_geodesic *sphere, int face) {
    vec3s a = corner_of(sphere, &sphere->faces[face], 0), b = corner_of(sphere, &sphere->faces[face], 1),
          c = corner_of(sphere, &sphere->faces[face], 2);
    return 2 * atanf(signed_area(a, b, c) /
                     (1 + glms_vec3_dot(a, b) + glms_vec3_dot(b, c) + glms_vec3_dot(c, a)));
}
