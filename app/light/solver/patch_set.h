/* The geometry that the solver measures: the sheet, a known diffuse object on it, and the small patches of
 * both at which light is read. The object is the kit's probe, or stands in for it. Everything is in the board
 * frame. Threads may share a patch set between one build and the next. */
#pragma once

#include "core/geometry/raycast.h"
#include "core/math/pose.h"
#include "track/board.h"

/* Patches of one kind share their errors. */
typedef enum {
    GN_PATCH_PAPER,      /* Blank paper. */
    GN_PATCH_WHITE_CELL, /* A white cell of a tag. */
    GN_PATCH_BLACK_CELL, /* A black cell of a tag. */
    GN_PATCH_BRIGHT,     /* A bright part of the object. */
    GN_PATCH_DARK,       /* A dark part of the object. */
    GN_PATCH_KINDS
} gn_patch_kind;

typedef struct {
    gn_patch_kind kind;
    vec3s centre_mm, normal;
    vec2s print_mm;    /* On the sheet, where the patch would be if the print had its intended size. */
    vec3s sides_mm[2]; /* The two edge vectors of the square patch. */
    vec3s albedo;
    bool far_from_ink; /* The patch is paper that lies far from any ink. */
    vec2s borders;     /* For a tag's cell, the number of neighbours of the other colour in x and in y. */
} gn_patch;

/* This is half the size of the part of the page that every print has, and that holds no text. Like
 * `print_mm`, it leaves the print's scale out. */
#define GN_USABLE_PAGE_HALF_MM gn_vec2(128, 96)

enum { GN_MAX_PATCHES = 6144 };

/* A zeroed patch set is empty. The struct is too large for the stack. */
typedef struct {
    gn_mesh mesh; /* The placed object. Its vertices are owned, and the rest is borrowed. */
    gn_raycaster *raycaster;
    gn_sphere bounds_mm; /* Bounding sphere of the object. */
    float paper_albedo, ink_albedo;
    gn_sheet_shape sheet;
    int sheet_count; /* Number of patches on the sheet, which come before those on the object. */
    int count;       /* Number of patches in all. */
    gn_patch patches[GN_MAX_PATCHES];
} gn_patch_set;

typedef struct {
    const gn_board *board; /* The board is read only during the build. */
    const gn_mesh *object; /* Mesh in millimetres. It is borrowed, and outlives the patch set. */
    gn_pose board_from_object;
    float paper_albedo, ink_albedo;
    float bright_gain; /* Factor on the albedo of the object's bright parts. */
} gn_patch_set_options;

/* Builds the patches, and frees what the set held before. One board and object always give the same patches
 * in the same order. Free the set afterwards, even if this fails. */
bool gn_patch_set_build(gn_patch_set *patch_set, const gn_patch_set_options *options, gn_error *error);
void gn_patch_set_free(gn_patch_set *patch_set);

/* Returns a point just above a patch. `at` runs from 0 to 1 along each of the patch's sides. */
static inline vec3s gn_patch_point(const gn_patch *patch, vec2s at) {
    return gn_along(
        gn_along(gn_along(patch->centre_mm, patch->normal, 0.05f), patch->sides_mm[0], at.x - 0.5f),
        patch->sides_mm[1], at.y - 0.5f);
}
