/* A plain path tracer for grey scenes, which lights the same paths with many skies at once. It shares only
 * its rays with the product. */
#pragma once

#include "core/geometry/raycast.h"
#include "core/math/map.h"

enum { PICTURE_WIDTH = 160, PICTURE_HEIGHT = 120, PIXELS = PICTURE_WIDTH * PICTURE_HEIGHT };

typedef struct {
    gn_mesh mesh;
    gn_raycaster *raycaster;
    float albedo, desk_albedo; /* with 0 there is no desk */
} studio;

/* A point to light. Its normal is zero if it is nothing. */
typedef struct {
    vec3s position, normal;
    int triangle; /* -1 for the desk */
} spot;

/* What each pixel sees, from an azimuth, 30 degrees up. */
void studio_look(const studio *scene, float azimuth_deg, spot spots[PIXELS]);

/* Returns the shade of each spot under each sky, as [sky][spot], or NULL. The skies have one size. Free it.
 */
vec3s *studio_light(const studio *scene, const spot *spots, int spot_count, const gn_map *skies,
                    int sky_count, gn_error *error);

/* The two comparisons. Each writes FOLDER/NAME.exr for every scene and sky: the reference above each method's
 * picture. It lists the methods on standard output. */
bool compare_partitions(const char *folder, const gn_map *skies, const gn_map *solved, int count,
                        gn_error *error);
bool compare_voxels(const char *folder, const gn_map *skies, int count, gn_error *error);

bool write_pictures(const char *folder, int scene, int sky, const gn_map *pictures, gn_error *error);
