/* Provides a plain path tracer for grey scenes, which lights one set of paths with many skies at once. It
 * shares only ray casting with Gnomon's own lighting, so it can serve as the reference. Call it from one
 * thread. */
#pragma once

#include "core/geometry/raycast.h"
#include "core/math/map.h"

enum { PICTURE_WIDTH = 160, PICTURE_HEIGHT = 120, PIXELS = PICTURE_WIDTH * PICTURE_HEIGHT };

/* A studio is a model with one albedo, on an optional desk. The caller owns the mesh and the raycaster. */
typedef struct {
    gn_mesh mesh;
    gn_raycaster *raycaster;
    float albedo, desk_albedo; /* A desk albedo of 0 means that there is no desk. */
} studio;

/* A shading point is a point to light. A zero normal marks a ray that hit nothing. */
typedef struct {
    vec3s position, normal;
    int triangle; /* The triangle that was hit, or -1 for the desk. */
} shading_point;

/* Finds the point that each pixel sees, in an orthographic view from an azimuth and 30 degrees up. */
void studio_trace_view(const studio *scene, float azimuth_deg, shading_point points[PIXELS]);

/* Returns the radiance of a white surface at each point under each sky, as [sky][point], or NULL on failure.
 * The skies must all have the same size. The caller frees the result. */
vec3s *studio_light(const studio *scene, const shading_point *points, int point_count, const gn_map *skies,
                    int sky_count, gn_error *error);

/* Each comparison writes one file for every scene and sky, with the reference above each method's picture. It
 * lists the methods on standard output. */
bool compare_partitions(const char *folder, const gn_map *skies, const gn_map *solved, int count,
                        gn_error *error);
bool compare_voxels(const char *folder, const gn_map *skies, int count, gn_error *error);

/* Writes the pictures to FOLDER/SCENE-SKY.exr. */
bool write_pictures(const char *folder, int scene, int sky, const gn_map *pictures, gn_error *error);
