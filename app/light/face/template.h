/* A generic head, to be fitted to a person's landmarks. The face frame is in millimetres from the point
 * between the eyes, with +Z up, and the head looks along -Y. A template is read-only once loaded, so threads
 * may share it. */
#pragma once

#include "core/geometry/mesh.h"
#include "light/face/landmarks.h"

enum { GN_JAW_CANDIDATES = 7, GN_MAX_TEMPLATE_VERTICES = 200000 };

#define GN_EYES_APART_MM 63.0f
#define GN_FACE_CREASE_DEG 89.0f /* A head has no sharp edges, so nearly all normals are smoothed. */

typedef struct {
    gn_mesh mesh;               /* The caller frees the mesh with gn_mesh_free. */
    vec3s marks[GN_FACE_MARKS]; /* Positions of the landmarks on the mesh. */

    /* Candidate positions for each jaw landmark, running inward over the cheek. In a picture those landmarks
     * lie on the silhouette, which moves over the cheek as the head turns. */
    vec3s jaw[GN_JAW_MARKS][GN_JAW_CANDIDATES];
} gn_face_template;

/* Reads an OBJ file that has landmarks68.txt beside it (docs/formats.md), or Gnomon's own template if `path`
 * is NULL. A failure leaves nothing to free. */
bool gn_face_template_read(const char *path, gn_face_template *template, gn_error *error);
