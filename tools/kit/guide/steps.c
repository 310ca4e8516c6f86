#include "kit/guide/steps.h"

#include <stdarg.h>
#include <stdio.h>

#include "kit/print/net.h"
#include "kit/print/stand.h"

_Static_assert((int)GN_NET_BLANK == GN_INK_WHITE && (int)GN_NET_BLACK == GN_INK_BLACK &&
                   (int)GN_NET_GREY == GN_INK_GREY,
               "a folded net is drawn with its own materials");

static const vec3s UP = {{0, 0, 1}}, DOWN = {{0, 0, -1}}, IN_PLACE = {{0, 0, 0}};
static const gn_viewpoint FROM_BELOW = {.azimuth_deg = 28, .elevation_deg = -22};

/* Builds up the mesh of one illustration after another. After a failure, every call does nothing. */
typedef struct {
    gn_assembly *assembly;
    const gn_parts *parts;
    gn_mesh *mesh;
    bool failed;
    gn_error *error;
} planner;

bool gn_add_inked(gn_mesh *mesh, const gn_mesh *added, gn_pose pose, gn_ink ink, gn_error *error) {
    if (!gn_mesh_reserve(mesh, added->vertex_count, added->triangle_count, error))
        return false;
    const uint32_t first = (uint32_t)mesh->vertex_count;
    for (int v = 0; v < added->vertex_count; v++)
        mesh->vertices[mesh->vertex_count++] =
            (gn_vertex){.position = gn_pose_apply(&pose, added->vertices[v].position)};
    for (int t = 0; t < added->triangle_count; t++) {
        const uint32_t *corners = added->triangles[t].corners;
        mesh->triangles[mesh->triangle_count++] =
            (gn_triangle){{first + corners[0], first + corners[1], first + corners[2]}, ink};
    }
    return true;
}

static GN_PRINTF(3) void begin(planner *plan, gn_viewpoint viewpoint, const char *format, ...) {
    gn_step *step = &plan->assembly->steps[plan->assembly->count++];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(step->text, sizeof step->text, format, arguments);
    va_end(arguments);
    step->viewpoint = viewpoint;
    plan->mesh = &step->mesh;
}

static void lift(gn_mesh *mesh, float rise_mm) {
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].position.z += rise_mm;
}

/* An arrow is a solid, so that parts hide it as they hide one another. */
static void add_arrow(planner *plan, vec3s from_mm, vec3s to_mm) {
    enum { SIDES = 16 };
    /* Each point of the profile is a radius and a distance, as fractions of the length. */
    static const vec2s PROFILE[] = {{{0, 0}}, {{0.075f, 0}}, {{0.075f, 0.56f}}, {{0.21f, 0.56f}}, {{0, 1}}};
    const vec3s along = glms_vec3_sub(to_mm, from_mm);
    const mat3s axes = glms_mat3_scale(gn_frame_around(gn_unit(along)), glms_vec3_norm(along));
    gn_mesh arrow = {0};
    for (int ring = 0; ring + 1 < GN_COUNT(PROFILE); ring++)
        for (int side = 0; side < SIDES && !plan->failed; side++) {
            vec3s corners[4];
            int count = 0;
            for (int c = 0; c < 4; c++) {
                const vec2s point = PROFILE[ring + c / 2];
                const mat3s turn =
                    gn_turn_about_z(360.0f / SIDES * (float)((side + (c == 1 || c == 2)) % SIDES));
                /* The two corners that lie on the axis are one. */
                if (point.x > 0 || c % 2)
                    corners[count++] = glms_mat3_mulv(turn, gn_vec3(point.x, 0, point.y));
            }
            plan->failed = !gn_mesh_add_polygon(&arrow, corners, count, 0, plan->error);
        }
    plan->failed = plan->failed ||
                   !gn_add_inked(plan->mesh, &arrow, (gn_pose){axes, from_mm}, GN_INK_ACCENT, plan->error);
    gn_mesh_free(&arrow);
}

/* `pull_mm` moves the copy from its place, along its own axes. */
static void show_copy(planner *plan, const gn_part *part, int copy, vec3s pull_mm) {
    const gn_pose pose = {part->places[copy].rotation, gn_pose_apply(&part->places[copy], pull_mm)};
    plan->failed = plan->failed || !gn_add_inked(plan->mesh, &part->model, pose,
                                                 part->is_white ? GN_INK_WHITE : GN_INK_BLACK, plan->error);
}

/* Adds every copy of a part, if the kit has it. */
static void show(planner *plan, const char *file, vec3s pull_mm) {
    const gn_part *part = gn_parts_find(plan->parts, file);
    for (int i = 0; part && i < part->place_count; i++)
        show_copy(plan, part, i, pull_mm);
}

/* Adds a downward arrow on each side of the probe's axis, as the viewer sees it. */
static void point_down(planner *plan, float aside_mm, float tip_mm, float length_mm) {
    for (int side = -1; side <= 1; side += 2) {
        const vec3s tip = glms_mat3_mulv(gn_turn_about_z(GN_USUAL_VIEWPOINT.azimuth_deg),
                                         gn_vec3((float)side * aside_mm, 0, tip_mm));
        add_arrow(plan, gn_along(tip, UP, length_mm), tip);
    }
}

static void show_folding(planner *plan, gn_net_piece piece, float folded) {
    plan->failed = plan->failed || !gn_net_fold(plan->parts->kit, piece, folded, plan->mesh, plan->error);
}

/* Adds all that the stand carries. */
static void show_head(planner *plan) {
    const gn_part *stand = gn_parts_find(plan->parts, "print/stand.stl");
    if (!stand)
        show_folding(plan, GN_NET_CUBE, 1);
    for (const gn_part *part = plan->parts->parts; part < plan->parts->parts + plan->parts->count; part++)
        if (part != stand)
            show(plan, part->file, IN_PLACE);
}

static void show_stand(planner *plan) {
    if (plan->parts->kit->type == GN_PROBE_PAPER)
        show_folding(plan, GN_NET_STAND, 1);
    show(plan, "print/stand.stl", IN_PLACE);
}

/* Shows the head high enough above the stand that the stand's top can be seen. */
static void show_mounting(planner *plan) {
    const gn_kit *kit = plan->parts->kit;
    show_head(plan);
    const gn_box head = gn_mesh_bounds(plan->mesh);
    const float top_mm = gn_peg_length_mm(kit) - kit->kernel_radius_mm,
                length_mm = 0.27f * kit->centre_height_mm;
    lift(plan->mesh, top_mm - head.min.z + 0.6f * head.max.x + 2);
    show_stand(plan);
    point_down(plan, kit->post_width_mm + 0.6f * length_mm, top_mm - length_mm, length_mm);
}

/* A key enters its window from the funnel beside it. Black keys could not be seen in a black wall. */
static void plan_keys(planner *plan, const gn_part *keys) {
    const gn_kit *kit = plan->parts->kit;
    const gn_pose *first = &keys->places[0];
    const float radius_mm = glms_vec3_norm(first->translation_mm),
                funnel_mm = radius_mm * sqrtf(4 * GLM_PIf / (float)kit->partitions.count),
                side = first->rotation.col[2].z < -0.01f ? -1 : 1;
    /* The viewer looks into the first key's funnel, as nearly square to the wall as its width allows. */
    const float slant = fminf(0.6f, 0.4f * funnel_mm / (kit->radius_mm - radius_mm));
    const vec3s toward =
        gn_unit(gn_along(glms_mat3_mulv(first->rotation, gn_vec3(1, 0, side * slant)), UP, 0.25f * slant));
    begin(plan, (gn_viewpoint){glm_deg(atan2f(toward.x, -toward.y)), glm_deg(asinf(toward.z))},
          "Press a key (orange here) into each of the %d bow-tie holes in the walls.", keys->place_count);
    show(plan, "print/shell-bottom.stl", IN_PLACE);
    show(plan, "print/kernel.stl", IN_PLACE);
    show(plan, "print/shell-top.stl", IN_PLACE);
    for (int i = 0; i < keys->place_count && !plan->failed; i++)
        plan->failed = !gn_add_inked(plan->mesh, &keys->model, keys->places[i], GN_INK_ACCENT, plan->error);
    const float face_mm = side * (kit->wall_mm + 1);
    add_arrow(plan, gn_pose_apply(first, gn_vec3(0, 0, face_mm + side * 0.45f * funnel_mm)),
              gn_pose_apply(first, gn_vec3(0, 0, face_mm)));
}

int gn_count_funnels(const gn_kit *kit) {
    int count = 0;
    for (int i = 0; i < kit->partitions.count; i++) {
        int first = 0;
        while (kit->groups[first] != kit->groups[i])
            first++;
        count += first == i;
    }
    return count;
}

static void plan_shell(planner *plan) {
    const gn_kit *kit = plan->parts->kit;
    const gn_part *keys = gn_parts_find(plan->parts, "print/keys.stl");
    const float radius_mm = kit->radius_mm, kernel_mm = kit->kernel_radius_mm,
                aside_mm = 1.45f * kernel_mm + 0.2f * radius_mm;
    begin(plan, GN_USUAL_VIEWPOINT, "Lay the white kernel in the bottom half of the shell, hole down.");
    show(plan, "print/shell-bottom.stl", IN_PLACE);
    show(plan, "print/kernel.stl", glms_vec3_scale(UP, 1.6f * kernel_mm + 0.3f * radius_mm));
    point_down(plan, aside_mm, 0.4f * radius_mm, 0.45f * radius_mm);

    begin(plan, GN_USUAL_VIEWPOINT, "%s the top half over it, turned so that all %s meet those below.",
          keys ? "Close" : "Glue", keys ? "walls and cut-outs" : "walls");
    show(plan, "print/shell-bottom.stl", IN_PLACE);
    show(plan, "print/kernel.stl", IN_PLACE);
    show(plan, "print/shell-top.stl", glms_vec3_scale(UP, kernel_mm + 0.6f * radius_mm));
    point_down(plan, 1.17f * radius_mm, 0.25f * radius_mm, 0.5f * radius_mm);

    if (keys)
        plan_keys(plan, keys);
    /* Merged funnels may leave a shell less symmetric than its kernel, which then fits it in the wrong ways
     * too. */
    begin(plan, GN_USUAL_VIEWPOINT, "Press the kernel onto the stand\u2019s D-shaped peg. %s",
          gn_count_funnels(kit) < kit->partitions.count ? "The shell must face the base as shown."
                                                        : "It fits in only one way.");
    show_mounting(plan);
}

static void plan_bare(planner *plan) {
    begin(plan, (gn_viewpoint){.azimuth_deg = 28, .elevation_deg = -50},
          "Find the D-shaped hole under the kernel, and clear it of stray filament.");
    show_head(plan);
    begin(plan, GN_USUAL_VIEWPOINT,
          "Turn the flat side of the hole to the flat side of the stand\u2019s peg.");
    show_mounting(plan);
    begin(plan, GN_USUAL_VIEWPOINT, "Press the kernel down until it rests on the post.");
    show_head(plan);
    show_stand(plan);
}

/* Shows the cubes of one file about to be pressed in, with an arrow behind each. Many would hide one another,
 * so then only those of the first arm are pulled away. */
static void show_pressing(planner *plan, const char *file) {
    enum { MOST_PULLED = 6, CUBES_OF_ARM = 3 };
    const gn_part *part = gn_parts_find(plan->parts, file);
    const float cube_mm = plan->parts->kit->cube_mm;
    for (int i = 0; i < part->place_count; i++) {
        const bool is_pulled = part->place_count <= MOST_PULLED || i < CUBES_OF_ARM;
        show_copy(plan, part, i, is_pulled ? glms_vec3_scale(DOWN, 1.25f * cube_mm) : IN_PLACE);
        if (is_pulled)
            add_arrow(plan, gn_pose_apply(&part->places[i], glms_vec3_scale(DOWN, 2.8f * cube_mm)),
                      gn_pose_apply(&part->places[i], glms_vec3_scale(DOWN, 1.95f * cube_mm)));
    }
}

static void plan_star(planner *plan) {
    static const char *const ORDER[] = {"print/hub.stl", "print/links.stl", "print/foot.stl",
                                        "print/cubes.stl"};
    const bool is_linked = gn_parts_find(plan->parts, ORDER[1]);
    for (int added = is_linked ? 1 : 2; added < GN_COUNT(ORDER); added++) {
        if (added == 1)
            begin(plan, GN_USUAL_VIEWPOINT,
                  "Press the six links into the hub, with one hole facing each gap between two links.");
        else if (added == 2)
            begin(plan, FROM_BELOW, "Press the foot, which has the D-shaped hole, into %s.",
                  is_linked ? "the end of the lowest link" : "the bottom of the hub");
        else
            begin(plan, (gn_viewpoint){.azimuth_deg = is_linked ? 62 : 28, .elevation_deg = 24},
                  "Press the %d cubes into the holes that are left, until no gap shows.",
                  gn_parts_find(plan->parts, ORDER[added])->place_count);
        for (int i = 0; i < added; i++)
            show(plan, ORDER[i], IN_PLACE);
        show_pressing(plan, ORDER[added]);
    }
    begin(plan, GN_USUAL_VIEWPOINT,
          "Press the foot onto the stand\u2019s D-shaped peg. It fits in only one way.");
    show_mounting(plan);
}

static void plan_paper(planner *plan) {
    begin(plan, (gn_viewpoint){.azimuth_deg = -12, .elevation_deg = 14},
          "Cut along the solid lines. Score the dashed ones, and fold them away from you.");
    show_folding(plan, GN_NET_CUBE, 0.2f);
    begin(plan, (gn_viewpoint){.azimuth_deg = 200, .elevation_deg = 42},
          "Glue the cube shut, with its tabs inside.");
    show_folding(plan, GN_NET_CUBE, 0.72f);
    begin(plan, (gn_viewpoint){.azimuth_deg = 235, .elevation_deg = 14},
          "Glue the stand\u2019s side, put a coin inside for weight, and glue its bottom shut.");
    show_folding(plan, GN_NET_STAND, 0.8f);
    begin(plan, (gn_viewpoint){.azimuth_deg = 28, .elevation_deg = -16},
          "Bend the small tabs out, and glue them around the cube\u2019s grey square.");
    show_mounting(plan);
}

bool gn_assembly_plan(gn_assembly *assembly, const gn_parts *parts, gn_error *error) {
    static void (*const PLANS[])(planner *) = {[GN_PROBE_PARTITIONS] = plan_shell,
                                               [GN_PROBE_BARE] = plan_bare,
                                               [GN_PROBE_VOXELS] = plan_star,
                                               [GN_PROBE_PAPER] = plan_paper};
    *assembly = (gn_assembly){0};
    planner plan = {.assembly = assembly, .parts = parts, .mesh = &assembly->stand, .error = error};
    show_stand(&plan);
    plan.mesh = &assembly->probe;
    show_stand(&plan);
    show_head(&plan);
    lift(&assembly->stand, parts->kit->centre_height_mm);
    lift(&assembly->probe, parts->kit->centre_height_mm);
    PLANS[parts->kit->type](&plan);
    return !plan.failed;
}

void gn_assembly_free(gn_assembly *assembly) {
    for (; assembly->count; assembly->count--)
        gn_mesh_free(&assembly->steps[assembly->count - 1].mesh);
    gn_mesh_free(&assembly->probe);
    gn_mesh_free(&assembly->stand);
}
