/* Finds AprilTag 36h11 tags with libapriltag, in a picture that OpenCV prepares, and the pose of a plane.
 * Thread-safe. */
#pragma once

#include "core/image.h"

enum { GN_TAG_CELLS = 8 }; /* Number of cells along a tag's side, with the black border. */

typedef struct {
    int id;
    float corners_px[4][2]; /* Corners, clockwise from the tag's top left, good to about a pixel. */
} gn_cv_tag;

/* Writes which of a tag's cells are white, top row first. Fails if the family has no such id. */
bool gn_cv_tag_cells(int id, bool white[GN_TAG_CELLS][GN_TAG_CELLS], gn_error *error);

/* How the picture is prepared for the search. */
typedef enum {
    GN_SEARCH_THOROUGH,
    /* This and the next two seek outlines in a smaller picture, and so miss tiny tags. */
    GN_SEARCH_QUICK,
    /* The picture is flipped left to right, and corners are given in the flipped picture. */
    GN_SEARCH_MIRRORED,
    GN_SEARCH_SHARPENED /* The picture is sharpened, for tags whose cells have blurred together. */
} gn_tag_search;

/* Writes up to `max_tags` tags. Returns their number, or -1 on failure. */
int gn_cv_find_tags(const gn_image *image, gn_tag_search how, gn_cv_tag *tags, int max_tags, gn_error *error);

/* Finds the pose that maps `count` points (x, y) of the plane z = 0 onto rays (x/z, y/z). `rotation` is
 * column-major, and `translation` is in the points' unit. Returns false if the points determine no pose. */
bool gn_cv_planar_pose(const float *points, const float *rays, int count, float rotation[3][3],
                       float translation[3]);
