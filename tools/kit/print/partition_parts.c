#include "kit/print/partition_parts.h"

#include <stdlib.h>

#include "kit/print/keys.h"
#include "kit/print/stand.h"

/* Merged funnels overlap by this much, or they would share a face. */
static const float OVERLAP_MM = 0.05f;

static gn_solid shell_without_pocket(gn_modeller *modeller, const gn_kit *kit, const gn_funnel *funnels) {
    gn_solid holes[GN_MAX_BASIS];
    for (int i = 0; i < kit->partitions.count; i++) {
        int count = funnels[i].face.count;
        gn_plane planes[GN_MAX_KERNEL_FACE_CORNERS + 2];
        for (int edge = 0; edge < count; edge++) {
            planes[edge] = funnels[i].sides[edge];
            planes[edge].offset += gn_funnel_has_wall(&funnels[i], edge) ? 0 : OVERLAP_MM;
        }
        planes[count++] = (gn_plane){.normal = kit->partitions.seeds[i], .offset = kit->radius_mm + 1};
        planes[count++] = gn_plane_flipped(
            (gn_plane){.normal = kit->partitions.seeds[i], .offset = kit->kernel_radius_mm - 0.5f});
        holes[i] = gn_solid_inside(modeller, planes, count);
    }
    return gn_solid_cut(modeller, gn_solid_ball(modeller, kit->radius_mm), holes, kit->partitions.count);
}

/* Returns the space that the kernel passes through as one half of the shell closes over it. `up` is 1 for the
 * top half and -1 for the bottom. Where the kernel is widest inside that half, an upright plane takes the
 * place of the undercut. */
static gn_solid pocket(gn_modeller *modeller, const gn_kit *kit, const gn_funnel *funnels, float up) {
    const float upright = 1e-4f;
    gn_plane kernel[GN_MAX_BASIS], planes[2 * GN_MAX_BASIS] = {{gn_vec3(0, 0, -up), 1}};
    gn_kernel_planes(kit, GN_SLIDING_FIT_MM, kernel);
    int count = 1;
    for (int i = 0; i < kit->partitions.count; i++) {
        const gn_polygon *face = &funnels[i].face;
        float rise = up * kernel[i].normal.z;
        if (rise > -upright && count < GN_COUNT(planes))
            planes[count++] = kernel[i];
        for (int edge = 0; rise > upright && edge < face->count && count < GN_COUNT(planes); edge++) {
            gn_plane other = kernel[face->cut_by[edge]];
            float fall = -up * other.normal.z;
            vec3s normal = gn_along(glms_vec3_scale(kernel[i].normal, fall), other.normal, rise);
            if (fall > upright &&
                fmaxf(up * face->corners[edge].z, up * face->corners[(edge + 1) % face->count].z) > 0.01f)
                planes[count++] = (gn_plane){.normal = gn_unit(normal),
                                             .offset = other.offset * (rise + fall) / glms_vec3_norm(normal)};
        }
    }
    return gn_solid_inside(modeller, planes, count);
}

static bool add_half(gn_parts *parts, gn_part part, const gn_funnel *funnels, gn_solid keyed_shell, float up,
                     gn_error *error) {
    const gn_kit *kit = parts->kit;
    float reach_mm = kit->radius_mm + 1;
    gn_solid half = gn_solid_common(parts->modeller, keyed_shell,
                                    gn_solid_box(parts->modeller,
                                                 gn_vec3(-reach_mm, -reach_mm, fminf(0, up * reach_mm)),
                                                 gn_vec3(reach_mm, reach_mm, fmaxf(0, up * reach_mm)))),
             tools[] = {pocket(parts->modeller, kit, funnels, up),
                        gn_solid_rod(parts->modeller, kit->post_width_mm + 2 * GN_SLIDING_FIT_MM, -reach_mm,
                                     -kit->kernel_radius_mm / 2)};

    return gn_parts_add_printed(parts, part, gn_solid_cut(parts->modeller, half, tools, up > 0 ? 1 : 2),
                                gn_vec3(0, 0, -up), 1, error);
}

static bool add_keys(gn_parts *parts, const gn_keys *keys, gn_error *error) {
    gn_part part = {.file = "print/keys.stl", .note = "black; one is a spare"};
    for (; part.place_count < keys->count; part.place_count++)
        part.places[part.place_count] = keys->places[part.place_count];
    return gn_parts_add_printed(parts, part, keys->key, gn_vec3(0, 0, -1), keys->count + 1, error);
}

static bool add_shell(gn_parts *parts, gn_solid kernel, gn_solid *black, gn_error *error) {
    gn_modeller *modeller = parts->modeller;
    gn_funnel *funnels = gn_funnels_of(parts->kit, error);
    if (!funnels)
        return false;
    gn_solid shell = shell_without_pocket(modeller, parts->kit, funnels);
    gn_keys keys = gn_keys_for(modeller, parts->kit, funnels);
    gn_solid keyed = gn_solid_cut(modeller, shell, keys.windows, keys.count);
    *black = gn_solid_cut(modeller, gn_solid_join(modeller, shell, *black), &kernel, 1);
    const char *note =
        keys.count ? "black" : "black; the walls have no room for keys, so glue the halves around the kernel";
    bool ok =
        add_half(parts, (gn_part){.file = "print/shell-top.stl", .note = note}, funnels, keyed, 1, error) &&
        add_half(parts, (gn_part){.file = "print/shell-bottom.stl", .note = "black"}, funnels, keyed, -1,
                 error) &&
        (!keys.count || add_keys(parts, &keys, error));
    free(funnels);
    return ok;
}

bool gn_parts_add_partition_probe(gn_parts *parts, gn_error *error) {
    const gn_kit *kit = parts->kit;
    gn_plane planes[GN_MAX_BASIS];
    gn_kernel_planes(kit, 0, planes);
    gn_solid kernel = gn_solid_inside(parts->modeller, planes, kit->partitions.count),
             black = gn_stand_as_seen(parts->modeller, kit);
    if (kit->type != GN_PROBE_PAPER) {
        gn_solid socket = gn_stand_socket(parts->modeller, kit, -kit->kernel_radius_mm);
        vec3s lowest = kit->partitions.seeds[gn_partition_of(&kit->partitions, gn_vec3(0, 0, -1))];
        if (!gn_parts_add_printed(parts,
                                  (gn_part){.file = "print/kernel.stl", .note = "white", .is_white = true},
                                  gn_solid_cut(parts->modeller, kernel, &socket, 1), lowest, 1, error))
            return false;
    }
    return (kit->type != GN_PROBE_PARTITIONS || add_shell(parts, kernel, &black, error)) &&
           gn_parts_add_in_place(parts, GN_WHITE_ASSEMBLED, kernel, kit->centre_height_mm, error) &&
           gn_parts_add_in_place(parts, GN_BLACK_ASSEMBLED, black, kit->centre_height_mm, error);
}
