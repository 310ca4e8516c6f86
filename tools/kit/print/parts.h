/* A kit's parts as meshes, while they are made and until they are written. */
#pragma once

#include "core/geometry/polygon.h"
#include "kit/print/solid.h"
#include "light/probe/kit.h"

/* On each side of a joint. */
#define GN_SLIDING_FIT_MM 0.15f
#define GN_PRESS_FIT_MM 0.05f

enum { GN_MAX_PARTS = 10 };

typedef struct {
    const char *file; /* within the kit's folder */
    const char *note; /* what it is, for the person who prints it */
    int pieces;       /* of one copy */
    gn_mesh mesh;
} gn_part;

typedef struct {
    const gn_kit *kit; /* borrowed */

    gn_shop *shop;
    int count;
    gn_part parts[GN_MAX_PARTS];
} gn_parts;

void gn_parts_free(gn_parts *parts);

/* What lies inside all the planes, which must enclose it. */
gn_solid gn_solid_inside(gn_shop *shop, const gn_plane *planes, int count);
gn_solid gn_solid_box(gn_shop *shop, vec3s low, vec3s high);

/* Adds a file for the printer: so many copies side by side, each resting on its side that faces `down`. */
bool gn_parts_add_printed(gn_parts *parts, gn_part part, gn_solid solid, vec3s down, int copies,
                          gn_error *error);

/* Adds a solid, raised by `lift_mm`, to the mesh of a file. */
bool gn_parts_add_in_place(gn_parts *parts, gn_part part, gn_solid solid, float lift_mm, gn_error *error);

#define GN_WHITE_ASSEMBLED ((gn_part){.file = "assembled/white.stl"})
#define GN_BLACK_ASSEMBLED ((gn_part){.file = "assembled/black.stl"})
