/* A head of no one in particular. Its frame is in millimetres from between the eyes, with +Z up; it faces -Y.
 */
#pragma once

#include "core/geometry/mesh.h"
#include "light/face/landmarks.h"

enum { GN_JAW_STOPS = 7, GN_MAX_TEMPLATE_VERTICES = 200000 };

#define GN_EYES_APART_MM 63.0f
#define GN_FACE_CREASE_DEG 89.0f /* a head has no sharp edges */

typedef struct {
    gn_mesh mesh; /* free it */
    vec3s marks[GN_FACE_MARKS];

    /* A picture's jaw is the face's outline, which moves over the cheek as the head turns. These lie along
     * that way. */
    vec3s jaw[GN_JAW_MARKS][GN_JAW_STOPS];
} gn_face_template;

/* An OBJ file with landmarks68.txt beside it (docs/formats.md). NULL reads Gnomon's own. */
bool gn_face_template_read(const char *path, gn_face_template *template, gn_error *error);
