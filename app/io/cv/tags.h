/* AprilTag 36h11 tags and planar pose, with OpenCV. Thread-safe. */
#pragma once

#include "core/image.h"

enum { GN_TAG_CELLS = 8 }; /* along a side, the black border included */

typedef struct {
    int id;
    float corners_px[4][2]; /* clockwise from the tag's top left; good to about a pixel */
} gn_cv_tag;

/* The tag's cells, top row first. */
bool gn_cv_tag_cells(int id, bool white[GN_TAG_CELLS][GN_TAG_CELLS], gn_error *error);

/* How the picture is read. */
typedef enum {
    GN_SEARCH_PLAIN,
    GN_SEARCH_MIRRORED, /* flipped left to right */
    GN_SEARCH_SHARPENED /* for tags whose cells have run together */
} gn_tag_search;

/* Returns how many tags it wrote, or -1. */
int gn_cv_find_tags(const gn_image *image, gn_tag_search how, gn_cv_tag *tags, int max_tags, gn_error *error);

/* The pose that maps `count` points (x, y) of the plane z = 0 onto rays (x/z, y/z). `rotation` is
 * column-major. Returns false if the points fix none. */
bool gn_cv_planar_pose(const float *points, const float *rays, int count, float rotation[3][3],
                       float translation[3]);
