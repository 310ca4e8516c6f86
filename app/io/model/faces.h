/* Adds the polygons of OBJ, PLY and STL files to a mesh, a corner at a time. Use it from one thread at a
 * time. */
#pragma once

#include "io/model/model_import.h"

/* The mesh's last vertex at one of the file's points. Faces share it while they agree on all of it. */
typedef struct {
    uint32_t number; /* It counts from 1, and is 0 if there is none yet. */
    uint32_t material;
} gn_last_vertex;

typedef struct {
    gn_vertex vertex;
    int point;
} gn_face_corner;

/* Zero all but the import to start. It owns its arrays. */
typedef struct {
    gn_import *import;
    gn_last_vertex *last_vertices;
    gn_face_corner *corners; /* These and their positions belong to the face that is being made. */
    vec3s *positions;
    uint32_t *triangles;
    int point_count, corner_count, position_count, index_count;
} gn_faces;

/* Adds a corner to the face that is being made. `point` is the file's index of the position, or -1 if it has
 * none. The vertex's own position is ignored. */
bool gn_faces_add_corner(gn_faces *faces, int point, const double position[3], const gn_vertex *vertex,
                         gn_error *error);

/* Adds those triangles of the face that have an area to the mesh, and starts another face. */
bool gn_faces_close(gn_faces *faces, uint32_t material, gn_error *error);

void gn_faces_free(gn_faces *faces);

/* Returns a unit normal, or zero if the numbers give none. */
static inline vec3s gn_normal_from_file(double x, double y, double z) {
    const vec3s normal = gn_unit(gn_vec3((float)x, (float)y, (float)z));
    return gn_finite3(normal) ? normal : gn_grey(0);
}

/* Surfaces that have no material get this one, and their colour from their vertices. */
#define GN_PLAIN_MATERIAL ((gn_material){.albedo = {{1, 1, 1}}, .texture = -1})
