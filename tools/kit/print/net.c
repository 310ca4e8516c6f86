#include "kit/print/net.h"

#include "core/geometry/polygon.h"
#include "core/math/pose.h"

enum { PANELS = 11, CUBE_TOP = 4, CUBE_BOTTOM = 5, FIRST_BLACK = 6 };

enum { BOTTOM_EDGE, RIGHT_EDGE, TOP_EDGE, LEFT_EDGE }; /* These are the edges of a side. */

static const float TAB_MM = 6, TEXT_MM = 3.2f;
static const float TAB_OVERFOLD = 1.15f; /* A tab is folded further than its face, to lie inside it. */
static const vec2s CUBE_AT_MM = {{-120, 30}}, APEX_AT_MM = {{68, 70}};
static const gn_box CUBE_ROOM_MM = {{{-121, -35, 0}}, {{13, 88, 0}}},
                    STAND_ROOM_MM = {{{15, -35, 0}}, {{122, 88, 0}}};

/* A face of the cube or of the stand. Its edges start at each corner, anticlockwise, and are cut ('c'),
 * folded ('f'), or folded with a tab ('t'). */
typedef struct {
    vec2s corners_mm[4];
    const char *edges;
} panel;

/* Returns the square that lies to the left of the edge from `from` to `to`. */
static panel square_on(vec2s from, vec2s to, const char *edges) {
    vec2s up = gn_vec2(from.y - to.y, to.x - from.x);
    return (panel){{from, to, glms_vec2_add(to, up), glms_vec2_add(from, up)}, edges};
}

static void unfold(const gn_kit *kit, panel panels[PANELS]) {
    static const char *const CUBE[] = {"tftt", "ffff", "tftf", "tctf"}, *const STAND[] = {"tftt", "fftf",
                                                                                          "tftf", "tctf"};
    float taper_mm = kit->base_width_mm - kit->post_width_mm,
          edge_mm = hypotf(gn_kit_post_top_mm(kit), taper_mm / GLM_SQRT2f),
          to_base_mm = edge_mm * kit->base_width_mm / taper_mm,
          step_rad = 2 * asinf(kit->base_width_mm / 2 / to_base_mm);
    for (int i = 0; i < 4; i++) {
        vec2s from = glms_vec2_add(CUBE_AT_MM, gn_vec2((float)i * kit->cube_mm, -kit->cube_mm / 2));
        panels[i] = square_on(from, glms_vec2_add(from, gn_vec2(kit->cube_mm, 0)), CUBE[i]);
        panels[FIRST_BLACK + i].edges = STAND[i];
        for (int c = 0; c < 4; c++)
            panels[FIRST_BLACK + i].corners_mm[c] =
                glms_vec2_add(APEX_AT_MM, glms_vec2_rotate(gn_vec2(0, (c < 2 ? 0 : edge_mm) - to_base_mm),
                                                           step_rad * (float)(i + (c == 1 || c == 2) - 2)));
    }
    panels[CUBE_TOP] = square_on(panels[1].corners_mm[3], panels[1].corners_mm[2], "fccc");
    panels[CUBE_BOTTOM] = square_on(panels[1].corners_mm[1], panels[1].corners_mm[0], "fccc");
    panels[PANELS - 1] =
        square_on(panels[FIRST_BLACK + 1].corners_mm[1], panels[FIRST_BLACK + 1].corners_mm[0], "fccc");
}

bool gn_net_check_fits(const gn_kit *kit, gn_error *error) {
    panel panels[PANELS];
    unfold(kit, panels);
    for (int i = 0; i < 4 * PANELS; i++) {
        const gn_box *room = i / 4 < FIRST_BLACK ? &CUBE_ROOM_MM : &STAND_ROOM_MM;
        vec2s corner = panels[i / 4].corners_mm[i % 4];
        if (corner.x < room->min.x || corner.x > room->max.x || corner.y < room->min.y ||
            corner.y > room->max.y)
            return gn_fail(error, "the paper %s does not fit the page; make it smaller",
                           i / 4 < FIRST_BLACK ? "cube" : "stand");
    }
    return true;
}

/* Folds are pale, since those of the cube stay in view. */
static void stroke(cairo_t *page, const vec2s *points_mm, int count, bool fold) {
    static const double DASHES[] = {1.5, 1.5};
    for (int i = 0; i < count; i++)
        cairo_line_to(page, points_mm[i].x, points_mm[i].y);
    cairo_set_dash(page, DASHES, fold ? 2 : 0, 0);
    cairo_set_source_rgb(page, fold ? 0.6 : 0, fold ? 0.6 : 0, fold ? 0.6 : 0);
    cairo_stroke(page);
}

/* Returns the tab that lies to the right of the edge from `from` to `to`. */
static panel tab_on(vec2s from, vec2s to) {
    vec2s along = glms_vec2_normalize(glms_vec2_sub(to, from)), out = gn_vec2(along.y, -along.x);
    float depth_mm = fminf(TAB_MM, 0.4f * glms_vec2_distance(from, to));
    return (panel){{from, glms_vec2_muladds(glms_vec2_add(out, along), depth_mm, from),
                    glms_vec2_muladds(glms_vec2_sub(out, along), depth_mm, to), to},
                   "cccf"};
}

static void paint_edge(cairo_t *page, vec2s from, vec2s to, char kind) {
    /* Two panels share each plain fold, and only one of them draws it. */
    if (kind != 'f' || from.x < to.x || (from.x == to.x && from.y < to.y))
        stroke(page, (vec2s[]){from, to}, 2, kind != 'c');
    const panel tab = tab_on(from, to);
    if (kind == 't')
        stroke(page, tab.corners_mm, 4, false);
}

void gn_paint_net(cairo_t *page, const void *kit) {
    static const char *const STEPS[] = {
        "1. Cut along the solid lines. Score the dashed ones, and fold them away from you.",
        "2. Glue the cube shut, with its tabs inside.",
        "3. Glue the stand's side, put a coin inside for weight, and glue its bottom shut.",
        "4. Bend the stand's small tabs outward, and glue them under the cube, around the grey square."};
    const gn_kit *printed = kit;
    panel panels[PANELS];
    unfold(printed, panels);
    gn_page_margins(page, "Gnomon's paper probe: print at 100% on matte white card, 160 to 250 g/m\u00b2.");
    for (int i = 0; i < GN_COUNT(STEPS); i++)
        gn_page_text(page, gn_vec2(0, -55 - 2 * TEXT_MM * (float)i), TEXT_MM, STEPS[i]);
    for (int i = FIRST_BLACK; i < PANELS - 1; i++) {
        cairo_new_sub_path(page);
        for (int c = 0; c < 4; c++)
            cairo_line_to(page, panels[i].corners_mm[c].x, panels[i].corners_mm[c].y);
    }
    cairo_fill(page);
    cairo_set_line_width(page, 0.15);
    vec2s middle_mm =
        glms_vec2_lerp(panels[CUBE_BOTTOM].corners_mm[0], panels[CUBE_BOTTOM].corners_mm[2], 0.5f);
    double seat_mm = printed->post_width_mm;
    cairo_rectangle(page, middle_mm.x - seat_mm / 2, middle_mm.y - seat_mm / 2, seat_mm, seat_mm);
    cairo_set_source_rgb(page, 0.7, 0.7, 0.7);
    cairo_fill(page);
    for (const panel *face = panels; face < panels + PANELS; face++)
        for (int c = 0; c < 4; c++)
            paint_edge(page, face->corners_mm[c], face->corners_mm[(c + 1) % 4], face->edges[c]);
}

static vec3s on_page(vec2s point_mm) {
    return gn_vec3(point_mm.x, point_mm.y, 0);
}

/* Returns the pose of what is hinged to a panel's edge, once it is folded away from the printed side. */
static gn_pose beyond_edge(const gn_pose *pose, const panel *face, int edge, float angle_rad) {
    const vec3s from = on_page(face->corners_mm[edge]),
                axis = glms_vec3_sub(on_page(face->corners_mm[(edge + 1) % 4]), from);
    const mat3s turn = glms_mat4_pick3(glms_rotate_make(angle_rad, axis));
    return gn_pose_compose(pose, &(gn_pose){turn, glms_vec3_sub(from, glms_mat3_mulv(turn, from))});
}

static bool add_panel(gn_mesh *mesh, const panel *face, gn_pose pose, uint32_t material, gn_error *error) {
    vec3s corners[4];
    for (int c = 0; c < 4; c++)
        corners[c] = gn_pose_apply(&pose, on_page(face->corners_mm[c]));
    return gn_mesh_add_polygon(mesh, corners, 4, material, error);
}

/* The seat is the grey square under the cube. It is raised a little, so that it hides the face behind it. */
static bool add_seat(gn_mesh *mesh, const gn_kit *kit, const panel *bottom, gn_pose pose, gn_error *error) {
    const vec2s middle_mm = glms_vec2_lerp(bottom->corners_mm[0], bottom->corners_mm[2], 0.5f),
                from = glms_vec2_subs(middle_mm, kit->post_width_mm / 2);
    const panel seat = square_on(from, gn_vec2(from.x + kit->post_width_mm, from.y), "cccc");
    pose.translation_mm = gn_pose_apply(&pose, gn_vec3(0, 0, 0.1f));
    return add_panel(mesh, &seat, pose, GN_NET_GREY, error);
}

/* Returns the pose that stands a side on its bottom edge at `foot_mm`, facing -Y and leaning back. */
static gn_pose upright(const panel *side, vec3s foot_mm, float lean_rad) {
    const vec2s along = glms_vec2_sub(side->corners_mm[1], side->corners_mm[0]);
    const mat3s turn =
        glms_mat3_mul(glms_mat4_pick3(glms_rotate_make(GLM_PI_2f - lean_rad, gn_vec3(1, 0, 0))),
                      gn_turn_about_z(-glm_deg(atan2f(along.y, along.x))));
    return (gn_pose){turn, glms_vec3_sub(foot_mm, glms_mat3_mulv(turn, on_page(side->corners_mm[0])))};
}

bool gn_net_fold(const gn_kit *kit, gn_net_piece piece, float folded, gn_mesh *mesh, gn_error *error) {
    panel panels[PANELS];
    unfold(kit, panels);
    const bool is_cube = piece == GN_NET_CUBE;
    const panel *sides = panels + (is_cube ? 0 : FIRST_BLACK),
                *bottom = panels + (is_cube ? CUBE_BOTTOM : PANELS - 1);
    const float half_mm = (is_cube ? kit->cube_mm : kit->base_width_mm) / 2,
                lean_rad = is_cube ? 0 : atan2f(half_mm - kit->post_width_mm / 2, gn_kit_post_top_mm(kit)),
                side_rad = folded * acosf(sinf(lean_rad) * sinf(lean_rad)),
                bottom_rad = folded * (GLM_PI_2f + lean_rad);
    /* The stand's top tabs bend outward, until they are level. */
    const float tab_rad[] = {TAB_OVERFOLD * bottom_rad, TAB_OVERFOLD * side_rad,
                             is_cube ? TAB_OVERFOLD * bottom_rad : -bottom_rad, TAB_OVERFOLD * side_rad};
    gn_pose poses[4];
    poses[1] = upright(&sides[1], gn_vec3(-half_mm, -half_mm, is_cube ? -half_mm : -kit->centre_height_mm),
                       lean_rad);
    poses[0] = beyond_edge(&poses[1], &sides[1], LEFT_EDGE, side_rad);
    poses[2] = beyond_edge(&poses[1], &sides[1], RIGHT_EDGE, side_rad);
    poses[3] = beyond_edge(&poses[2], &sides[2], RIGHT_EDGE, side_rad);
    const gn_pose under = beyond_edge(&poses[1], &sides[1], BOTTOM_EDGE, bottom_rad);
    bool ok = add_panel(mesh, bottom, under, GN_NET_BLANK, error) &&
              (!is_cube ||
               (add_seat(mesh, kit, bottom, under, error) &&
                add_panel(mesh, &panels[CUBE_TOP], beyond_edge(&poses[1], &sides[1], TOP_EDGE, bottom_rad),
                          GN_NET_BLANK, error)));
    for (int i = 0; ok && i < 4; i++) {
        ok = add_panel(mesh, &sides[i], poses[i], is_cube ? GN_NET_BLANK : GN_NET_BLACK, error);
        for (int edge = 0; ok && edge < 4; edge++) {
            const panel tab = tab_on(sides[i].corners_mm[edge], sides[i].corners_mm[(edge + 1) % 4]);
            ok = sides[i].edges[edge] != 't' ||
                 add_panel(mesh, &tab, beyond_edge(&poses[i], &sides[i], edge, tab_rad[edge]), GN_NET_BLANK,
                           error);
        }
    }
    return ok;
}
