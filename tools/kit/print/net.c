#include "kit/print/net.h"

enum { PANELS = 11, CUBE_BOTTOM = 5, FIRST_BLACK = 6 };

static const float TAB_MM = 6, TEXT_MM = 3.2f;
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
    panels[4] = square_on(panels[1].corners_mm[3], panels[1].corners_mm[2], "fccc");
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

static void paint_edge(cairo_t *page, vec2s from, vec2s to, char kind) {
    vec2s along = glms_vec2_normalize(glms_vec2_sub(to, from)), out = gn_vec2(along.y, -along.x);
    float depth_mm = fminf(TAB_MM, 0.4f * glms_vec2_distance(from, to));
    /* Two panels share each plain fold, and only one of them draws it. */
    if (kind != 'f' || from.x < to.x || (from.x == to.x && from.y < to.y))
        stroke(page, (vec2s[]){from, to}, 2, kind != 'c');
    if (kind == 't')
        stroke(page,
               (vec2s[]){from, glms_vec2_muladds(glms_vec2_add(out, along), depth_mm, from),
                         glms_vec2_muladds(glms_vec2_sub(out, along), depth_mm, to), to},
               4, false);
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
