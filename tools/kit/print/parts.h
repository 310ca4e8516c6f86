/* Collects a kit's parts as meshes, one for each STL file, until they are written. Use a gn_parts from one
 * thread at a time.
 *
 * The sampled mesh and the printed parts are cut from the same planes, and differ by under 0.1 mm. Every
 * part is checked for watertightness before any is written. If nearly coincident faces defeat Open CASCADE,
 * the seeds are turned by up to 0.2° and the cut is retried. */
#pragma once

#include "core/geometry/polygon.h"
#include "core/math/pose.h"
#include "kit/print/solid.h"
#include "light/probe/kit.h"

/* Clearances on each side of a joint. */
#define GN_SLIDING_FIT_MM 0.15f
#define GN_PRESS_FIT_MM 0.05f

enum { GN_MAX_KIT_PARTS = 10, GN_MAX_PLACES = 17 };

typedef struct {
    const char *file; /* Borrowed path, relative to the kit's folder. */
    const char *note; /* Borrowed advice for the person who prints the part, or NULL. */
    int pieces;       /* Number of disconnected pieces in one copy. */
    bool is_white;
    gn_mesh mesh; /* The file's content. */

    /* Only a part for the printer has the remaining fields. */
    int copies;
    gn_mesh model;   /* One copy, in the frame that it was modelled in. */
    int place_count; /* Number of copies in the finished probe. Any others are spares. */
    /* For each of those copies, the pose from the model's frame to one at the probe's centre. */
    gn_pose places[GN_MAX_PLACES];
} gn_part;

typedef struct {
    const gn_kit *kit; /* Borrowed design. */
    gn_modeller *modeller;
    int count;
    gn_part parts[GN_MAX_KIT_PARTS];
} gn_parts;

/* Frees the meshes and the modeller, and leaves the list empty. */
void gn_parts_free(gn_parts *parts);

/* Returns the part that is written to a file, or NULL. */
const gn_part *gn_parts_find(const gn_parts *parts, const char *file);

/* Returns the convex solid inside all the planes, which must bound it on every side. */
gn_solid gn_solid_inside(gn_modeller *modeller, const gn_plane *planes, int count);
gn_solid gn_solid_box(gn_modeller *modeller, vec3s low, vec3s high);

/* Adds a file for the printer, with `copies` of the solid side by side. Each rests on its side that faces
 * `down`. A part that lists no places belongs where it was modelled. */
bool gn_parts_add_printed(gn_parts *parts, gn_part part, gn_solid solid, vec3s down, int copies,
                          gn_error *error);

/* Adds a solid, raised by `lift_mm`, to the mesh of a file. */
bool gn_parts_add_in_place(gn_parts *parts, gn_part part, gn_solid solid, float lift_mm, gn_error *error);

#define GN_WHITE_ASSEMBLED ((gn_part){.file = "assembled/white.stl"})
#define GN_BLACK_ASSEMBLED ((gn_part){.file = "assembled/black.stl"})
