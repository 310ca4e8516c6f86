/* Each cube has a square spigot that presses into the cube before it. The hub takes six. In the larger star
 * those six are links, which each take a tip and two more. A cube is modelled around the origin with its
 * spigot up, as it is printed. */
#include "kit/print/voxel_parts.h"

#include "core/geometry/voxel_faces.h"
#include "kit/print/stand.h"
#include "light/probe/shape.h"

/* Width of the ledge around a spigot, as a fraction of the cube. Spigots from two sides meet at this
 * depth. */
static const float LEDGE_OF_CUBE = 0.16f;
static const float SHORT_OF_MEETING_MM = 0.3f;

static float spigot_half_mm(const gn_kit *kit) {
    return kit->cube_mm * (0.5f - LEDGE_OF_CUBE);
}

static gn_solid column(gn_modeller *modeller, float half_mm, float from_z, float to_z) {
    return gn_solid_box(modeller, gn_vec3(-half_mm, -half_mm, from_z), gn_vec3(half_mm, half_mm, to_z));
}

static gn_solid whole_cube(gn_modeller *modeller, const gn_kit *kit) {
    return column(modeller, kit->cube_mm / 2, -kit->cube_mm / 2, kit->cube_mm / 2);
}

static gn_solid cube_with_spigot(gn_modeller *modeller, const gn_kit *kit) {
    float top_mm = kit->cube_mm * (0.5f + LEDGE_OF_CUBE) - SHORT_OF_MEETING_MM;
    gn_solid bore = column(modeller, spigot_half_mm(kit) - kit->wall_mm, 0, top_mm + 1);
    return gn_solid_cut(
        modeller,
        gn_solid_join(modeller, whole_cube(modeller, kit), column(modeller, spigot_half_mm(kit), 0, top_mm)),
        &bore, 1);
}

/* Cuts square holes from the cube's middle out through the faces whose bits are set in `directions`. */
static gn_solid with_holes(gn_modeller *modeller, const gn_kit *kit, gn_solid cube, unsigned directions) {
    for (int direction = 0; direction < GN_DIRECTIONS; direction++) {
        gn_box box = {gn_grey(-spigot_half_mm(kit) - GN_PRESS_FIT_MM),
                      gn_grey(spigot_half_mm(kit) + GN_PRESS_FIT_MM)};
        box = gn_box_with(box, glms_vec3_scale(gn_direction_vector(direction), kit->cube_mm));
        if (directions >> direction & 1)
            cube = gn_solid_cut(modeller, cube, (gn_solid[]){gn_solid_box(modeller, box.min, box.max)}, 1);
    }
    return cube;
}

/* The hollow narrows to the spigot's bore at 45 degrees, so that it needs no support. */
static gn_solid thin_cube(gn_modeller *modeller, const gn_kit *kit, float floor_mm) {
    float inside_mm = kit->cube_mm / 2 - kit->wall_mm, bore_mm = spigot_half_mm(kit) - kit->wall_mm;
    gn_plane planes[10] = {[8] = {gn_vec3(0, 0, 1), kit->cube_mm / 2},
                           {gn_vec3(0, 0, -1), kit->cube_mm / 2 - floor_mm}};
    for (int side = 0; side < 4; side++) {
        planes[side] = (gn_plane){.normal = gn_direction_vector(side), .offset = inside_mm};
        planes[4 + side] = (gn_plane){.normal = gn_unit(gn_along(gn_vec3(0, 0, 1), planes[side].normal, 1)),
                                      .offset = (bore_mm + inside_mm) / GLM_SQRT2f};
    }
    return gn_solid_cut(modeller, cube_with_spigot(modeller, kit),
                        (gn_solid[]){gn_solid_inside(modeller, planes, GN_COUNT(planes))}, 1);
}

static bool add_white(gn_parts *parts, gn_part part, gn_solid solid, gn_error *error) {
    part.note = "white";
    part.is_white = true;
    return gn_parts_add_printed(parts, part, solid, gn_vec3(0, 0, -1), gn_max(part.place_count, 1), error);
}

/* Places a cube one step `out` from its parent, with its spigot toward the parent. Its X axis, along which a
 * link has holes, is the axis that follows `out` in the cycle X, Y, Z. So no two links share a cube. */
static gn_pose place_cube(const gn_kit *kit, gn_part *part, vec3s parent_mm, vec3s out) {
    const vec3s x = gn_vec3(out.z, out.x, out.y), z = glms_vec3_negate(out);
    return part->places[part->place_count++] =
               (gn_pose){{.col = {x, glms_vec3_cross(z, x), z}}, gn_along(parent_mm, out, kit->cube_mm)};
}

static void place_arms(const gn_kit *kit, gn_part *links, gn_part *cubes, gn_part *foot) {
    for (int direction = 0; direction < GN_DIRECTIONS; direction++) {
        const vec3s out = gn_direction_vector(direction);
        vec3s parent_mm = gn_grey(0);
        if (kit->arm_cubes > 1) {
            const gn_pose link = place_cube(kit, links, parent_mm, out);
            parent_mm = link.translation_mm;
            place_cube(kit, cubes, parent_mm, link.rotation.col[0]);
            place_cube(kit, cubes, parent_mm, glms_vec3_negate(link.rotation.col[0]));
        }
        place_cube(kit, out.z < 0 ? foot : cubes, parent_mm, out);
    }
    /* The foot's socket fits the peg in only one way. */
    foot->places[0].rotation = glms_mat3_identity();
}

static bool add_assembled(gn_parts *parts, gn_error *error) {
    gn_voxels star;
    gn_part *white = &parts->parts[parts->count++];
    *white = GN_WHITE_ASSEMBLED;
    bool ok = gn_probe_star(parts->kit, &star, error) &&
              gn_mesh_of_voxels(&star, GN_MERGE_NOTHING, &white->mesh, error);
    gn_voxels_free(&star);
    return ok &&
           gn_parts_add_in_place(parts, GN_BLACK_ASSEMBLED, gn_stand_as_seen(parts->modeller, parts->kit),
                                 parts->kit->centre_height_mm, error);
}

bool gn_parts_add_voxel_probe(gn_parts *parts, gn_error *error) {
    const unsigned all = 077, sides_and_tip = 043;
    const gn_kit *kit = parts->kit;
    gn_modeller *modeller = parts->modeller;
    if (kit->wall_mm > spigot_half_mm(kit) / 2 || kit->post_width_mm > kit->cube_mm / 2)
        return gn_fail(error, "the cubes are too small for their walls or the post; make \"cube_mm\" larger");
    gn_solid socket = gn_stand_socket(modeller, kit, -kit->cube_mm / 2),
             foot = gn_solid_cut(modeller, thin_cube(modeller, kit, gn_peg_length_mm(kit) + kit->wall_mm),
                                 &socket, 1);
    gn_part links = {.file = "print/links.stl"}, cubes = {.file = "print/cubes.stl"},
            feet = {.file = "print/foot.stl"};
    place_arms(kit, &links, &cubes, &feet);
    return add_white(parts, (gn_part){.file = "print/hub.stl"},
                     with_holes(modeller, kit, whole_cube(modeller, kit), all), error) &&
           (!links.place_count ||
            add_white(parts, links, with_holes(modeller, kit, cube_with_spigot(modeller, kit), sides_and_tip),
                      error)) &&
           add_white(parts, cubes, thin_cube(modeller, kit, kit->wall_mm), error) &&
           add_white(parts, feet, foot, error) && add_assembled(parts, error);
}
