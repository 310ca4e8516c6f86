/* The page has a column that presents the kit, and beside it three rows: print, assemble and set up.
 * Positions are in millimetres from the top left of the inked area, with +Y down. That area fits both papers.
 */
#include "kit/guide/guide.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/text.h"
#include "kit/guide/settings.h"
#include "kit/guide/steps.h"
#include "kit/guide/text.h"
#include "kit/print/net.h"
#include "kit/print/sheet.h"

enum { TEXT_SIZE = 512, SET_UP_STEPS = 3 };

static const vec2s INKED_MM = {{262, 193}};
static const gn_area HEADING = {0, 0, 62, 36}, PORTRAIT = {0, 37.5f, 62, 74}, SETTINGS = {0, 116, 62, 77},
                     PRINT = {70, 0, 192, 57}, ASSEMBLE = {70, 60, 192, 68}, SET_UP = {70, 131, 192, 62};
static const float TITLE_MM = 8, GAP_MM = 3, PADDING_MM = 2.5f, BADGE_MM = 5.4f, BED_MARGIN_MM = 4;
/* These are the heights of the text under the pictures of each row. */
static const float PART_CAPTION_MM = 12, STEP_CAPTION_MM = 14.5f;
static const float INSET_MM = 18.5f, WRONG_TURN_DEG = 28;

static const vec3s WHITE = {{1, 1, 1}}, DARK = {{0.11f, 0.12f, 0.14f}}, MUTED = {{0.38f, 0.40f, 0.44f}},
                   RULE = {{0.74f, 0.76f, 0.79f}}, BED = {{0.84f, 0.86f, 0.89f}},
                   PANEL = {{0.945f, 0.95f, 0.96f}};

#define BODY ((gn_text_style){.size_mm = 2.85f, .rgb = DARK})
#define NOTE ((gn_text_style){.size_mm = 2.6f, .rgb = MUTED})
#define LABEL ((gn_text_style){.size_mm = 2.85f, .rgb = DARK, .is_bold = true})

struct gn_guide {
    const gn_kit_order *order;
    gn_kit pictured; /* The kit as its sheet is pictured. */
    gn_settings settings;
    gn_assembly assembly;
    int part_count;
    const gn_part *parts[GN_MAX_KIT_PARTS]; /* These are the parts for the printer. */
    gn_drawing portrait, on_sheet, part_drawings[GN_MAX_KIT_PARTS], step_drawings[GN_MAX_STEPS];
    gn_drawing stands[2]; /* The stand is seen from above, turned rightly and then wrongly. */
};

/* The guide as it is painted on one size of paper. */
typedef struct {
    const gn_guide *guide;
    const gn_kit *kit;
    vec2s paper_mm;
    const char *suffix; /* The names of that size's PDFs end in this. */
} edition;

static vec2s room_in(gn_area area) {
    return gn_vec2(area.width - 2 * PADDING_MM, area.height - 2 * PADDING_MM);
}

/* Returns the picture of one of a row's equal columns. Its caption takes the rest of the row's height. */
static gn_area picture_in(gn_area row, int index, int count, float caption_mm) {
    const float pitch_mm = (row.width + GAP_MM) / (float)count;
    return (gn_area){row.x + (float)index * pitch_mm, row.y + TITLE_MM, pitch_mm - GAP_MM,
                     row.height - TITLE_MM - caption_mm};
}

static gn_area caption_of(gn_area picture, float caption_mm) {
    return gn_area_below((gn_area){picture.x, picture.y + picture.height, picture.width, caption_mm}, 1.5f);
}

/* The set-up's columns are unequal, because the probe on its sheet needs the most room. */
static gn_area set_up_picture(int index) {
    static const float EDGES_MM[SET_UP_STEPS + 1] = {0, 62, 143, 195};
    return picture_in((gn_area){SET_UP.x + EDGES_MM[index], SET_UP.y,
                                EDGES_MM[index + 1] - EDGES_MM[index] - GAP_MM, SET_UP.height},
                      0, 1, STEP_CAPTION_MM);
}

static gn_area sheet_view(void) {
    gn_area area = set_up_picture(1);
    area.width -= INSET_MM + PADDING_MM;
    return area;
}

static gn_area bed_under(const gn_part *part) {
    const vec3s size_mm = glms_vec3_adds(gn_mesh_bounds(&part->mesh).max, 2 * BED_MARGIN_MM);
    return (gn_area){-BED_MARGIN_MM, -BED_MARGIN_MM, size_mm.x, size_mm.y};
}

static bool draw_part(gn_guide *guide, int index, gn_error *error) {
    const gn_part *part = guide->parts[index];
    const gn_area bed = bed_under(part);
    const gn_framing framing = {{.azimuth_deg = 28, .elevation_deg = 32},
                                room_in(picture_in(PRINT, index, guide->part_count, PART_CAPTION_MM)),
                                .max_scale = 1,
                                .ground_min_mm = gn_vec2(bed.x, bed.y),
                                .ground_max_mm = gn_vec2(bed.x + bed.width, bed.y + bed.height)};
    gn_mesh mesh = {0};
    bool ok = gn_add_inked(&mesh, &part->mesh, gn_pose_identity(),
                           part->is_white ? GN_INK_WHITE : GN_INK_BLACK, error) &&
              gn_drawing_make(&guide->part_drawings[index], &mesh, &framing, error);
    gn_mesh_free(&mesh);
    return ok;
}

static bool draw_set_up(gn_guide *guide, gn_error *error) {
    const vec2s half_mm = glms_vec2_scale(GN_A4_MM, 0.5f);
    const gn_framing on_sheet = {{.azimuth_deg = 10, .elevation_deg = 30},
                                 room_in(sheet_view()),
                                 .max_scale = 1,
                                 .ground_min_mm = glms_vec2_negate(half_mm),
                                 .ground_max_mm = half_mm};
    bool ok = gn_drawing_make(&guide->on_sheet, &guide->assembly.probe, &on_sheet, error);
    for (int i = 0; ok && i < GN_COUNT(guide->stands); i++) {
        /* The viewer turns instead of the stand, and the marks are later drawn without that turn. */
        const gn_framing above = {{.azimuth_deg = (float)i * WRONG_TURN_DEG, .elevation_deg = 90},
                                  gn_vec2(INSET_MM, INSET_MM),
                                  .max_scale = (guide->order->kit->type == GN_PROBE_PAPER ? 0.6f : 0.76f) *
                                               INSET_MM / guide->order->kit->base_width_mm};
        ok = gn_drawing_make(&guide->stands[i], &guide->assembly.stand, &above, error);
    }
    return ok;
}

/* The guide may lie on the desk in the camera's view, so the tags that it pictures must not be readable. */
static void spoil_tags(gn_board *board) {
    for (gn_tag *tag = board->tags; tag < board->tags + GN_BOARD_TAGS; tag++)
        for (int row = 1; row < GN_TAG_CELLS - 1; row++)
            for (int column = 1; column < GN_TAG_CELLS - 1; column++)
                tag->white[row][column] = !tag->white[row][column];
}

gn_guide *gn_guide_create(const gn_kit_order *order, const gn_parts *parts, gn_error *error) {
    gn_guide *guide = gn_alloc(1, sizeof *guide, error);
    if (!guide)
        return NULL;
    guide->order = order;
    guide->pictured = *order->kit;
    spoil_tags(&guide->pictured.board);
    guide->settings = gn_settings_for(parts, order->nozzle_mm);
    for (const gn_part *part = parts->parts; part < parts->parts + parts->count; part++)
        if (part->copies)
            guide->parts[guide->part_count++] = part;
    const gn_assembly *assembly = &guide->assembly;
    const gn_framing portrait = {GN_USUAL_VIEWPOINT, glms_vec2_subs(room_in(PORTRAIT), 9),
                                 .max_scale = INFINITY};
    bool ok = gn_assembly_plan(&guide->assembly, parts, error) &&
              gn_drawing_make(&guide->portrait, &assembly->probe, &portrait, error) &&
              draw_set_up(guide, error);
    for (int i = 0; ok && i < guide->part_count; i++)
        ok = draw_part(guide, i, error);
    for (int i = 0; ok && i < assembly->count; i++) {
        const gn_framing framing = {assembly->steps[i].viewpoint,
                                    room_in(picture_in(ASSEMBLE, i, assembly->count, STEP_CAPTION_MM)),
                                    .max_scale = 0.8f};
        ok = gn_drawing_make(&guide->step_drawings[i], &assembly->steps[i].mesh, &framing, error);
    }
    if (!ok)
        gn_guide_destroy(&guide);
    return guide;
}

void gn_guide_destroy(gn_guide **guide) {
    gn_guide *old = *guide;
    if (!old)
        return;
    for (int i = 0; i < GN_MAX_KIT_PARTS; i++)
        gn_drawing_free(&old->part_drawings[i]);
    for (int i = 0; i < GN_MAX_STEPS; i++)
        gn_drawing_free(&old->step_drawings[i]);
    for (int i = 0; i < GN_COUNT(old->stands); i++)
        gn_drawing_free(&old->stands[i]);
    gn_drawing_free(&old->portrait);
    gn_drawing_free(&old->on_sheet);
    gn_assembly_free(&old->assembly);
    free(old);
    *guide = NULL;
}

static void paint_title(cairo_t *page, gn_area area, const char *title) {
    gn_paint_rule(page, area, DARK, 0.35f);
    gn_text_paint(page, (gn_area){area.x, area.y + 1, area.width, TITLE_MM - 1.5f},
                  (gn_text_style){.size_mm = 4.2f, .rgb = DARK, .is_bold = true}, title);
}

/* Paints a step's number, and returns the area beside it. */
static gn_area paint_number(cairo_t *page, gn_area area, int number) {
    char digits[16];
    snprintf(digits, sizeof digits, "%d", number);
    const gn_area badge = {area.x, area.y + 0.2f, BADGE_MM, BADGE_MM};
    gn_paint_disc(page, gn_area_middle(badge), BADGE_MM, GN_ACCENT_RGB);
    gn_text_paint(page, gn_area_below(badge, 0.4f),
                  (gn_text_style){.size_mm = 3.4f, .rgb = WHITE, .is_bold = true, .is_centred = true},
                  digits);
    return gn_area_beside(area, BADGE_MM + 1.6f);
}

static void paint_numbered(cairo_t *page, gn_area area, int number, const char *text) {
    gn_text_paint(page, paint_number(page, area, number), BODY, text);
}

/* Paints a sheet of paper and its print, in its own coordinates. */
static void paint_paper(cairo_t *page, const edition *issue, gn_page_painter *paint) {
    for (int pass = 0; pass < 2; pass++) {
        const vec2s size_mm = glms_vec2_adds(issue->paper_mm, pass ? 0 : 2);
        cairo_rectangle(page, -size_mm.x / 2, -size_mm.y / 2, size_mm.x, size_mm.y);
        gn_paint_fill(page, pass ? WHITE : RULE);
    }
    gn_paint_in(page, gn_grey(0));
    paint(page, issue->kit);
}

/* Paints a small copy of a page, and highlights its scale bar. */
static void paint_thumbnail(cairo_t *page, const edition *issue, gn_area area, gn_page_painter *paint) {
    const vec2s middle_mm = gn_area_middle(area), ratio = glms_vec2_div(room_in(area), issue->paper_mm);
    const float scale = fminf(ratio.x, ratio.y);
    gn_paint_panel(page, area, PANEL);
    cairo_save(page);
    cairo_translate(page, middle_mm.x, middle_mm.y);
    cairo_scale(page, scale, -scale);
    cairo_save(page);
    paint_paper(page, issue, paint);
    cairo_restore(page);
    cairo_move_to(page, GN_BAR_X_MM, -GN_CHECK_BAR_MM / 2);
    cairo_rel_line_to(page, 0, GN_CHECK_BAR_MM);
    gn_paint_stroke(page, GN_ACCENT_RGB, 0.8f / scale);
    cairo_restore(page);
}

static const cJSON *sun_path_of(const gn_kit_order *order) {
    const cJSON *path = gn_json_field(gn_json_field(order->description, "probe"), "sun_path");
    return cJSON_IsObject(path) ? path : NULL;
}

static void describe(const gn_kit_order *order, char text[TEXT_SIZE]) {
    static const char PURPOSE[] =
        "Gnomon reads the light from this probe, and the camera\u2019s place from its sheet.";
    const gn_kit *kit = order->kit;
    const double latitude_deg = cJSON_GetNumberValue(gn_json_field(sun_path_of(order), "latitude_deg"));
    if (kit->type == GN_PROBE_PARTITIONS && isfinite(latitude_deg))
        snprintf(text, TEXT_SIZE,
                 "Its %d funnels are finest along the sun\u2019s path at latitude %g\u00b0. %s",
                 gn_count_funnels(kit), latitude_deg, PURPOSE);
    else if (kit->type == GN_PROBE_PARTITIONS)
        snprintf(text, TEXT_SIZE, "A white kernel in a black shell of %d funnels. %s", gn_count_funnels(kit),
                 PURPOSE);
    else if (kit->type == GN_PROBE_BARE)
        snprintf(text, TEXT_SIZE, "A white kernel with %d faces. %s", kit->partitions.count, PURPOSE);
    else
        snprintf(text, TEXT_SIZE, "%s %s",
                 kit->type == GN_PROBE_VOXELS ? "A star of white cubes, which press together."
                                              : "A folded cube, which needs no 3D printer.",
                 PURPOSE);
}

static void paint_heading(cairo_t *page, const edition *issue) {
    const gn_kit_order *order = issue->guide->order;
    const char *given = cJSON_GetStringValue(gn_json_field(order->description, "name"));
    char name[TEXT_SIZE], text[2 * TEXT_SIZE];
    gn_text_to_utf8(given && given[0] ? given : gn_path_name(order->source), name, sizeof name);
    for (char *at = name; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    const gn_text_style large = {.size_mm = 8.5f, .rgb = DARK, .is_bold = true};
    snprintf(text, sizeof text, "The %s kit", name);
    gn_paint_rule(page, HEADING, GN_ACCENT_RGB, 0.9f);
    gn_text_paint(page, (gn_area){HEADING.x, HEADING.y + 2, HEADING.width, 5},
                  (gn_text_style){.size_mm = 3.1f, .rgb = GN_ACCENT_RGB, .is_bold = true},
                  "GNOMON ASSEMBLY GUIDE");
    gn_text_paint(page, (gn_area){HEADING.x, HEADING.y + 7, HEADING.width, 13}, large,
                  gn_text_can_show(page, large, text) ? text : "Your kit");
    describe(order, text);
    gn_text_paint(page, gn_area_below(HEADING, 20), BODY, text);
}

static void paint_portrait(cairo_t *page, const gn_guide *guide) {
    const vec3s size_mm = gn_box_size(gn_mesh_bounds(&guide->assembly.probe));
    char text[TEXT_SIZE];
    snprintf(text, sizeof text, "%.0f \u00d7 %.0f mm, and %.0f mm tall", size_mm.x, size_mm.y, size_mm.z);
    gn_paint_panel(page, PORTRAIT, PANEL);
    gn_drawing_paint(page, &guide->portrait, glms_vec2_sub(gn_area_middle(PORTRAIT), gn_vec2(0, 2)));
    gn_text_style style = NOTE;
    style.is_centred = true;
    gn_text_paint(page, gn_area_below(PORTRAIT, PORTRAIT.height - 6), style, text);
}

static void paint_settings(cairo_t *page, const edition *issue) {
    const gn_settings *settings = &issue->guide->settings;
    const float name_mm = 17.5f, spacing_mm = settings->count > 7 ? 1 : 1.5f;
    paint_title(page, SETTINGS, issue->kit->type == GN_PROBE_PAPER ? "Print settings" : "Slicer settings");
    gn_area rest = gn_area_below(SETTINGS, TITLE_MM);
    gn_text_style name = LABEL, value = BODY;
    name.size_mm = value.size_mm = NOTE.size_mm;
    for (int i = 0; i < settings->count; i++) {
        /* Each row leaves at least one line for each row after it. */
        gn_area row = gn_area_below(rest, spacing_mm);
        row.height -= (float)(settings->count - 1 - i) * (2 * spacing_mm + 3.6f);
        gn_paint_rule(page, rest, RULE, 0.15f);
        gn_text_paint(page, (gn_area){row.x, row.y, name_mm - 1, 3.6f}, name, settings->rows[i].name);
        rest = gn_area_below(rest, 2 * spacing_mm + gn_text_paint(page, gn_area_beside(row, name_mm), value,
                                                                  settings->rows[i].value));
    }
}

static void paint_file_caption(cairo_t *page, gn_area picture, const char *file, const char *facts) {
    const gn_area caption = caption_of(picture, PART_CAPTION_MM);
    gn_text_paint(page, (gn_area){caption.x, caption.y, caption.width, 4}, LABEL, file);
    gn_text_paint(page, gn_area_below(caption, 3.8f), NOTE, facts);
}

static void paint_part(cairo_t *page, const gn_guide *guide, int index) {
    const gn_part *part = guide->parts[index];
    const gn_area picture = picture_in(PRINT, index, guide->part_count, PART_CAPTION_MM);
    gn_paint_panel(page, picture, PANEL);
    cairo_save(page);
    gn_drawing_enter_ground(page, &guide->part_drawings[index], gn_area_middle(picture));
    gn_paint_panel(page, bed_under(part), BED);
    cairo_restore(page);
    gn_drawing_paint(page, &guide->part_drawings[index], gn_area_middle(picture));

    const vec3s size_mm = gn_box_size(gn_mesh_bounds(&part->mesh));
    char count[64] = "", facts[TEXT_SIZE];
    if (part->pieces > 1)
        snprintf(count, sizeof count, "; glue its %d pieces", part->pieces);
    else if (part->copies > 1)
        snprintf(count, sizeof count, ", %d pieces%s", part->copies,
                 part->copies > part->place_count ? " (1 spare)" : "");
    snprintf(facts, sizeof facts, "%s%s\n%.0f \u00d7 %.0f \u00d7 %.0f mm", part->is_white ? "White" : "Black",
             count, size_mm.x, size_mm.y, size_mm.z);
    paint_file_caption(page, picture, gn_path_name(part->file), facts);
}

static void paint_net_to_print(cairo_t *page, const edition *issue) {
    const gn_kit *kit = issue->kit;
    char text[TEXT_SIZE];
    gn_area picture = picture_in(PRINT, 0, 1, 0), words = gn_area_below(gn_area_beside(picture, 80), 4);
    picture.width = 74;
    paint_thumbnail(page, issue, picture, gn_paint_net);
    snprintf(text, sizeof text, "print/probe%s.pdf", issue->suffix);
    words = gn_area_below(words, 1 + gn_text_paint(page, words, LABEL, text));
    snprintf(text, sizeof text,
             "It holds two pieces to cut out:\n\u2022 a white cube, %g mm on each side;\n\u2022 a black "
             "stand, %g mm wide and %g mm tall.\n\nMeasure the bar in the page\u2019s right margin. It must "
             "be %g mm long, because Gnomon takes the probe to be exactly this size. If it is not, turn off "
             "scaling in the print dialog, and print again.",
             kit->cube_mm, kit->base_width_mm, gn_kit_post_top_mm(kit), GN_CHECK_BAR_MM);
    gn_text_paint(page, words, BODY, text);
}

static void paint_printing(cairo_t *page, const edition *issue) {
    const gn_guide *guide = issue->guide;
    paint_title(page, PRINT, "Print");
    const gn_area line =
        paint_number(page, (gn_area){PRINT.x + 18, PRINT.y + 1.1f, PRINT.width - 18, BADGE_MM}, 1);
    gn_text_paint(page, gn_area_below(line, 1), BODY,
                  guide->part_count ? "Print each file in the kit\u2019s print folder once, lying as shown, "
                                      "in the colour that is named."
                                    : "Print the probe on card, at exactly 100%.");
    for (int i = 0; i < guide->part_count; i++)
        paint_part(page, guide, i);
    if (!guide->part_count)
        paint_net_to_print(page, issue);
}

static void paint_assembly(cairo_t *page, const gn_guide *guide) {
    paint_title(page, ASSEMBLE, "Assemble");
    for (int i = 0; i < guide->assembly.count; i++) {
        const gn_area picture = picture_in(ASSEMBLE, i, guide->assembly.count, STEP_CAPTION_MM);
        gn_paint_panel(page, picture, PANEL);
        gn_drawing_paint(page, &guide->step_drawings[i], gn_area_middle(picture));
        paint_numbered(page, caption_of(picture, STEP_CAPTION_MM), i + 2, guide->assembly.steps[i].text);
    }
}

/* Paints the stand from above on its marks, with a tick or a cross. */
static void paint_inset(cairo_t *page, const edition *issue, vec2s middle_mm, bool is_wrong) {
    const gn_drawing *stand = &issue->guide->stands[is_wrong];
    const float diameter_mm = INSET_MM - 1.5f;
    gn_paint_disc(page, middle_mm, diameter_mm, WHITE);
    cairo_save(page);
    cairo_arc(page, middle_mm.x, middle_mm.y, diameter_mm / 2, 0, 2 * GLM_PI);
    cairo_clip(page);
    gn_drawing_enter_ground(page, &issue->guide->stands[0], middle_mm);
    gn_paint_in(page, gn_grey(0));
    gn_paint_board(page, issue->kit);
    cairo_restore(page);
    gn_drawing_paint(page, stand, middle_mm);

    static const vec2s STROKES[2][4] = {{{{-1.1f, 0.1f}}, {{-0.3f, 0.9f}}, {{-0.3f, 0.9f}}, {{1.1f, -0.8f}}},
                                        {{{-0.9f, -0.9f}}, {{0.9f, 0.9f}}, {{-0.9f, 0.9f}}, {{0.9f, -0.9f}}}};
    const vec2s mark_mm = glms_vec2_add(middle_mm, gn_vec2(0.44f * diameter_mm, 0.32f * diameter_mm));
    gn_paint_disc(page, mark_mm, 4.2f,
                  is_wrong ? gn_vec3(0.78f, 0.16f, 0.16f) : gn_vec3(0.13f, 0.55f, 0.30f));
    for (int i = 0; i < 4; i++)
        (i % 2 ? cairo_line_to : cairo_move_to)(page, mark_mm.x + STROKES[is_wrong][i].x,
                                                mark_mm.y + STROKES[is_wrong][i].y);
    cairo_save(page);
    cairo_set_line_cap(page, CAIRO_LINE_CAP_ROUND);
    gn_paint_stroke(page, WHITE, 0.5f);
    cairo_restore(page);
}

/* Paints an arrow to the top of the sheet, in the sheet's coordinates, and an N at its tail. */
static void paint_north(cairo_t *page) {
    static const vec2s ARROW_MM[] = {{{61, -8}}, {{61, 22}}, {{50, 22}}, {{65, 58}},
                                     {{80, 22}}, {{69, 22}}, {{69, -8}}};
    for (int i = 0; i < GN_COUNT(ARROW_MM); i++)
        cairo_line_to(page, ARROW_MM[i].x, ARROW_MM[i].y);
    gn_paint_fill(page, GN_ACCENT_RGB);
    cairo_move_to(page, 56, -54);
    cairo_rel_line_to(page, 0, 32);
    cairo_rel_line_to(page, 18, -32);
    cairo_rel_line_to(page, 0, 32);
    cairo_set_line_join(page, CAIRO_LINE_JOIN_BEVEL);
    gn_paint_stroke(page, GN_ACCENT_RGB, 4);
}

static void paint_placing(cairo_t *page, const edition *issue, int number) {
    const gn_guide *guide = issue->guide;
    const gn_area picture = set_up_picture(1);
    const bool faces_north = sun_path_of(guide->order);
    gn_paint_panel(page, picture, PANEL);
    cairo_save(page);
    gn_drawing_enter_ground(page, &guide->on_sheet, gn_area_middle(sheet_view()));
    paint_paper(page, issue, gn_paint_board);
    if (faces_north)
        paint_north(page);
    cairo_restore(page);
    gn_drawing_paint(page, &guide->on_sheet, gn_area_middle(sheet_view()));
    for (int i = 0; i < 2; i++)
        paint_inset(page, issue,
                    gn_vec2(picture.x + picture.width - PADDING_MM - INSET_MM / 2,
                            gn_area_middle(picture).y + (i ? 0.5f : -0.5f) * INSET_MM),
                    i);
    char text[TEXT_SIZE];
    snprintf(text, sizeof text, "Lay the sheet flat%s, and stand the probe on its %s",
             faces_north ? " with its top to true north" : "",
             issue->kit->type == GN_PROBE_PAPER
                 ? "square, so that the stand just covers it. Any side may face you."
                 : "circle. Turn the probe until all three windows in its base show only black.");
    paint_numbered(page, caption_of(picture, STEP_CAPTION_MM), number, text);
}

static void paint_commands(cairo_t *page, int number) {
    static const char *const LINES[] = {"# once for each webcam", "gnomon-calibrate", "# then, each time",
                                        "gnomon --kit kit.json"};
    const gn_area picture = set_up_picture(2);
    gn_paint_panel(page, picture, PANEL);
    for (int i = 0; i < GN_COUNT(LINES); i++) {
        const gn_area line = {picture.x + 4, picture.y + 8.5f + 4.7f * (float)i + (i < 2 ? 0 : 3.5f),
                              picture.width - 8, 4.6f};
        gn_text_paint(
            page, line,
            (gn_text_style){i % 2 ? 3.2f : 2.8f, i % 2 ? DARK : MUTED, .is_bold = i % 2, .is_code = true},
            LINES[i]);
    }
    paint_numbered(
        page, caption_of(picture, STEP_CAPTION_MM), number,
        "Run these in the kit\u2019s folder. Aim the camera down at the sheet, at 30\u00b0 to 60\u00b0.");
}

static void paint_set_up(cairo_t *page, const edition *issue) {
    const int first = issue->guide->assembly.count + 2;
    char text[TEXT_SIZE];
    snprintf(text, sizeof text,
             "Print sheet%s.pdf on matte paper at 100%%, not \u201cFit to page\u201d. Check that its bar is "
             "%g\u00a0mm long.",
             issue->suffix, GN_CHECK_BAR_MM);
    paint_title(page, SET_UP, "Set up");
    paint_thumbnail(page, issue, set_up_picture(0), gn_paint_sheet);
    paint_numbered(page, caption_of(set_up_picture(0), STEP_CAPTION_MM), first, text);
    paint_placing(page, issue, first + 1);
    paint_commands(page, first + 2);
}

static void paint_guide(cairo_t *page, const void *subject) {
    const edition *issue = subject;
    cairo_translate(page, -INKED_MM.x / 2, INKED_MM.y / 2);
    cairo_scale(page, 1, -1);
    paint_heading(page, issue);
    paint_portrait(page, issue->guide);
    paint_settings(page, issue);
    paint_printing(page, issue);
    paint_assembly(page, issue->guide);
    paint_set_up(page, issue);
}

bool gn_guide_write(const gn_guide *guide, const char *path, bool is_letter, gn_error *error) {
    const edition issue = {guide, &guide->pictured, is_letter ? GN_LETTER_MM : GN_A4_MM,
                           is_letter ? "-letter" : ""};
    return gn_page_write(path, issue.paper_mm, paint_guide, &issue, error);
}
