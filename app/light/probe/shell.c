#include "light/probe/shell.h"

#include <stdlib.h>

enum { MAX_STEPS = 20, MAX_BALL_PLANES = 3 * GN_MAX_BASIS * MAX_STEPS };

static const float ARC_STEP_RAD = 0.16f; /* This step keeps the rim within 0.2% of the true ball. */

typedef struct {
    const gn_kit *kit;
    const gn_funnel *funnels;
    gn_mesh *mesh;
    uint32_t material;
    int ball_count;
    gn_plane ball[MAX_BALL_PLANES];
} shell;

/* Only the rims of the walls are left of the ball, so its planes lie along the edges of the cells. */
static void add_ball_planes(shell *work, vec3s from, vec3s to) {
    float angle = glms_vec3_angle(from, to);
    int steps = gn_min(1 + (int)(angle / ARC_STEP_RAD), MAX_STEPS);
    for (int i = 0; i < steps && angle > 0.01f && work->ball_count < MAX_BALL_PLANES; i++) {
        float part = angle * ((float)i + 0.5f) / (float)steps;
        work->ball[work->ball_count++] =
            (gn_plane){.normal = gn_unit(gn_along(glms_vec3_scale(from, sinf(angle - part)), to, sinf(part))),
                       .offset = work->kit->radius_mm * cosf(angle / (float)steps / 3)};
    }
}

static void clip_to_shell(const shell *work, int seed, gn_polygon *polygon) {
    gn_plane above_floor = gn_plane_flipped(
        (gn_plane){.normal = work->kit->partitions.seeds[seed], .offset = work->kit->kernel_radius_mm});
    gn_polygon_clip(polygon, &above_floor, 1);
    gn_polygon_clip(polygon, work->ball, work->ball_count);
}

/* Where two merged cells meet, the walls that arrive from each side differ a little, and leave a step. */
static bool add_side(const shell *work, int seed, int edge, gn_error *error) {
    const gn_funnel *own = &work->funnels[seed], *other = &work->funnels[own->face.cut_by[edge]];
    gn_polygon side;
    if (gn_funnel_has_wall(own, edge)) {
        gn_polygon_on(gn_plane_flipped(own->sides[edge]), &side);
        gn_polygon_clip(&side, own->sides, own->face.count);
        clip_to_shell(work, seed, &side);
        return gn_mesh_add_polygon(work->mesh, side.corners, side.count, work->material, error);
    }
    gn_polygon_of_face(own->cone, own->face.count, edge, &side);
    gn_polygon_clip(&side, other->sides, other->face.count);
    clip_to_shell(work, seed, &side);
    return gn_mesh_add_outside(work->mesh, &side, own->sides, own->face.count, work->material, error);
}

static bool add_rim(const shell *work, int plane, gn_error *error) {
    gn_polygon facet;
    gn_polygon_of_face(work->ball, work->ball_count, plane, &facet);
    bool ok = true;
    for (const gn_funnel *funnel = work->funnels; ok && funnel < work->funnels + work->kit->partitions.count;
         funnel++) {
        gn_polygon piece = facet;
        gn_polygon_clip(&piece, funnel->cone, funnel->face.count);
        ok =
            gn_mesh_add_outside(work->mesh, &piece, funnel->sides, funnel->face.count, work->material, error);
    }
    return ok;
}

bool gn_mesh_add_shell(gn_mesh *mesh, const gn_kit *kit, const gn_funnel *funnels, uint32_t material,
                       gn_error *error) {
    shell *work = gn_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    work->kit = kit;
    work->funnels = funnels;
    work->mesh = mesh;
    work->material = material;
    for (int seed = 0; seed < kit->partitions.count; seed++) {
        const gn_polygon *face = &funnels[seed].face;
        for (int edge = 0; edge < face->count; edge++)
            if (face->cut_by[edge] > seed)
                add_ball_planes(work, gn_unit(face->corners[edge]),
                                gn_unit(face->corners[(edge + 1) % face->count]));
    }
    bool ok = true;
    for (int seed = 0; seed < kit->partitions.count; seed++)
        for (int edge = 0; ok && edge < funnels[seed].face.count; edge++)
            ok = add_side(work, seed, edge, error);
    for (int plane = 0; ok && plane < work->ball_count; plane++)
        ok = add_rim(work, plane, error);
    free(work);
    return ok;
}
