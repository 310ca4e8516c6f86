#include "kit/print/stand.h"

#include "core/geometry/voxels.h"

static const float WINDOW_MM = 2.5f, FRAME_MM = 3; /* Width of a window, and of the material around it. */
static const float PEG_OF_POST = 0.7f, FLAT_OF_PEG = 0.25f, LONGEST_PEG_MM = 6;

gn_box gn_stand_window(const gn_kit *kit, int index) {
    vec3s out = gn_direction_vector(index), across = gn_vec3(out.y * WINDOW_MM / 2, out.x * WINDOW_MM / 2, 0);
    return gn_box_with(gn_box_with(gn_box_empty(), gn_along(across, out, kit->post_width_mm / 2 + FRAME_MM)),
                       gn_along(glms_vec3_negate(across), out, kit->base_width_mm / 2 - FRAME_MM));
}

float gn_peg_length_mm(const gn_kit *kit) {
    return fminf(LONGEST_PEG_MM,
                 0.7f * (kit->type == GN_PROBE_VOXELS ? kit->cube_mm / 2 : kit->kernel_radius_mm));
}

/* The peg starts a little under its seat, so that it overlaps what it is joined to. */
static gn_solid peg(gn_modeller *modeller, const gn_kit *kit, float seat_mm, float margin_mm) {
    float width_mm = PEG_OF_POST * kit->post_width_mm,
          top_mm = seat_mm + gn_peg_length_mm(kit) + 6 * margin_mm;
    return gn_solid_common(modeller, gn_solid_rod(modeller, width_mm + 2 * margin_mm, seat_mm - 0.5f, top_mm),
                           gn_solid_box(modeller, gn_vec3(-width_mm, -width_mm, seat_mm - 1),
                                        gn_vec3(FLAT_OF_PEG * width_mm + margin_mm, width_mm, top_mm + 1)));
}

/* The socket also leaves room for the post, in case the probe has no flat underside. */
gn_solid gn_stand_socket(gn_modeller *modeller, const gn_kit *kit, float seat_mm) {
    return gn_solid_join(modeller, peg(modeller, kit, seat_mm, GN_PRESS_FIT_MM),
                         gn_solid_rod(modeller, kit->post_width_mm + 2 * GN_SLIDING_FIT_MM,
                                      seat_mm - kit->centre_height_mm, seat_mm));
}

gn_solid gn_stand_as_seen(gn_modeller *modeller, const gn_kit *kit) {
    float desk_mm = -kit->centre_height_mm, height_mm = gn_kit_post_top_mm(kit);
    if (kit->type != GN_PROBE_PAPER)
        return gn_solid_join(
            modeller, gn_solid_rod(modeller, kit->base_width_mm, desk_mm, desk_mm + kit->base_height_mm),
            gn_solid_rod(modeller, kit->post_width_mm, desk_mm + kit->base_height_mm / 2,
                         -kit->kernel_radius_mm));
    gn_plane planes[GN_DIRECTIONS] = {[4] = {gn_vec3(0, 0, 1), -kit->kernel_radius_mm},
                                      {gn_vec3(0, 0, -1), -desk_mm}};
    for (int side = 0; side < 4; side++) {
        vec3s out = gn_direction_vector(side),
              normal = gn_unit(
                  gn_along(gn_vec3(0, 0, (kit->base_width_mm - kit->post_width_mm) / 2), out, height_mm));
        planes[side] = (gn_plane){
            .normal = normal,
            .offset = glms_vec3_dot(normal, gn_along(gn_vec3(0, 0, desk_mm), out, kit->base_width_mm / 2))};
    }
    return gn_solid_inside(modeller, planes, GN_DIRECTIONS);
}

bool gn_parts_add_stand(gn_parts *parts, gn_error *error) {
    const gn_kit *kit = parts->kit;
    if (kit->base_width_mm < kit->post_width_mm + 4 * FRAME_MM + 2 * WINDOW_MM)
        return gn_fail(error,
                       "the stand's base has no room for its windows; make it %g mm wider than the post",
                       4 * FRAME_MM + 2 * WINDOW_MM);
    gn_solid windows[GN_STAND_WINDOWS];
    for (int i = 0; i < GN_STAND_WINDOWS; i++) {
        gn_box window = gn_stand_window(kit, i);
        window.min.z = -kit->centre_height_mm - 1;
        windows[i] = gn_solid_box(parts->modeller, window.min, window.max);
    }
    gn_solid stand = gn_solid_join(parts->modeller, gn_stand_as_seen(parts->modeller, kit),
                                   peg(parts->modeller, kit, -kit->kernel_radius_mm, 0));
    return gn_parts_add_printed(parts, (gn_part){.file = "print/stand.stl", .note = "black"},
                                gn_solid_cut(parts->modeller, stand, windows, GN_STAND_WINDOWS),
                                gn_vec3(0, 0, -1), 1, error);
}
