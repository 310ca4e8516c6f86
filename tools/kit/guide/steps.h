/* Tells how each kind of probe goes together, and arranges its parts for the illustrations. The meshes'
 * materials are gn_inks. Thread-safe. */
#pragma once

#include "kit/guide/drawing.h"
#include "kit/print/parts.h"

enum { GN_MAX_STEPS = 4 };

typedef struct {
    char text[256];
    /* The parts so far. Those that this step adds are pulled away, and arrows show where they go. */
    gn_mesh mesh;
    gn_viewpoint viewpoint;
} gn_step;

typedef struct {
    int count;
    gn_step steps[GN_MAX_STEPS];
    gn_mesh probe; /* The finished probe, in the board frame. */
    gn_mesh stand; /* Its stand alone, in the board frame. */
} gn_assembly;

#define GN_USUAL_VIEWPOINT ((gn_viewpoint){.azimuth_deg = 28, .elevation_deg = 24})

/* Free the assembly whether or not this succeeds. */
bool gn_assembly_plan(gn_assembly *assembly, const gn_parts *parts, gn_error *error);
void gn_assembly_free(gn_assembly *assembly);

/* Returns the number of a shell's funnels. Seeds that are merged share one. */
int gn_count_funnels(const gn_kit *kit);

/* Adds a moved copy of one mesh to another, with every triangle in one ink. */
bool gn_add_inked(gn_mesh *mesh, const gn_mesh *added, gn_pose pose, gn_ink ink, gn_error *error);
