#include "light/probe/funnel.h"

#include <stdlib.h>

void gn_kernel_planes(const gn_kit *kit, float margin_mm, gn_plane planes[GN_MAX_BASIS]) {
    for (int i = 0; i < kit->partitions.count; i++)
        planes[i] =
            (gn_plane){.normal = kit->partitions.seeds[i], .offset = kit->kernel_radius_mm + margin_mm};
}

static bool check_floor(const gn_kit *kit, int seed, const gn_polygon *floor, gn_error *error) {
    if (!floor->count)
        return gn_fail(error, "the walls close partition %d; make \"wall_mm\" smaller, or the kernel larger",
                       seed + 1);
    for (int i = 0; i < floor->count; i++) {
        if (kit->type == GN_PROBE_PARTITIONS && glms_vec3_norm(floor->corners[i]) >= kit->radius_mm)
            return gn_fail(error, "the kernel sticks out of the shell; make \"kernel_radius_mm\" smaller");
        if (kit->centre_height_mm + floor->corners[i].z < kit->base_height_mm)
            return gn_fail(error, "the kernel reaches into the stand's base; raise \"centre_height_mm\"");
    }
    return true;
}

static bool funnel_of(const gn_kit *kit, int seed, gn_funnel *funnel, gn_error *error) {
    const vec3s *seeds = kit->partitions.seeds;
    gn_plane kernel[GN_MAX_BASIS];
    gn_kernel_planes(kit, 0, kernel);
    gn_polygon_of_face(kernel, kit->partitions.count, seed, &funnel->face);
    if (funnel->face.count > GN_MAX_KERNEL_FACE_CORNERS)
        return gn_fail(error, "seed %d has more than %d neighbours", seed + 1, GN_MAX_KERNEL_FACE_CORNERS);
    for (int edge = 0; edge < funnel->face.count; edge++) {
        int other = funnel->face.cut_by[edge];
        if (other == GN_NO_PLANE)
            return gn_fail(error, "the seeds leave one side of the probe open; spread them all around");
        funnel->sides[edge] = funnel->cone[edge] =
            (gn_plane){.normal = gn_unit(glms_vec3_sub(seeds[other], seeds[seed])), .offset = 0};
        if (kit->groups[other] != kit->groups[seed])
            funnel->sides[edge].offset = -kit->wall_mm / 2;
    }
    funnel->floor = funnel->face;
    gn_polygon_clip(&funnel->floor, funnel->sides, funnel->face.count);
    return check_floor(kit, seed, &funnel->floor, error);
}

gn_funnel *gn_funnels_of(const gn_kit *kit, gn_error *error) {
    gn_funnel *funnels = gn_alloc((size_t)kit->partitions.count, sizeof *funnels, error);
    for (int i = 0; funnels && i < kit->partitions.count; i++)
        if (!funnel_of(kit, i, &funnels[i], error)) {
            free(funnels);
            return NULL;
        }
    return funnels;
}
