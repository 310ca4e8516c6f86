#include "kit/print/sheet.h"

#include "kit/print/stand.h"
#include "track/calibrate/target.h"

static const float MARK_MARGIN_MM = 0.3f, OUTLINE_MM = 0.3f, OUTLINE_INSET_MM = 0.5f;

/* Fills all cells as one path, so that no viewer or printer leaves seams between them. */
static void paint_tags(cairo_t *page, const gn_board *board) {
    double cell_mm = board->tag_mm / GN_TAG_CELLS;
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        for (int row = 0; row < GN_TAG_CELLS; row++)
            for (int column = 0; column < GN_TAG_CELLS; column++) {
                vec3s corner_mm = gn_board_tag_point(board, id, (float)column, (float)row + 1);
                if (!gn_board_cell_is_white(board, id, column, row))
                    cairo_rectangle(page, corner_mm.x, corner_mm.y, cell_mm, cell_mm);
            }
    cairo_fill(page);
}

/* Draws the marks that line up the stand. Once it is in place, its base hides them all. */
static void paint_marks(cairo_t *page, const gn_kit *kit) {
    double half_mm = kit->base_width_mm / 2 - OUTLINE_INSET_MM;
    if (kit->type == GN_PROBE_PAPER)
        cairo_rectangle(page, -half_mm, -half_mm, 2 * half_mm, 2 * half_mm);
    else
        cairo_arc(page, 0, 0, half_mm, 0, 2 * GLM_PI);
    cairo_close_path(page);
    cairo_set_line_width(page, OUTLINE_MM);
    cairo_stroke(page);
    for (int i = 0; kit->type != GN_PROBE_PAPER && i < GN_STAND_WINDOWS; i++) {
        gn_box window = gn_stand_window(kit, i);
        vec3s size_mm = glms_vec3_adds(gn_box_size(window), 2 * MARK_MARGIN_MM);
        cairo_rectangle(page, window.min.x - MARK_MARGIN_MM, window.min.y - MARK_MARGIN_MM, size_mm.x,
                        size_mm.y);
    }
    cairo_fill(page);
}

void gn_paint_board(cairo_t *page, const void *kit) {
    const gn_kit *printed = kit;
    paint_tags(page, &printed->board);
    paint_marks(page, printed);
}

void gn_paint_sheet(cairo_t *page, const void *kit) {
    const gn_kit *printed = kit;
    gn_paint_board(page, kit);
    gn_page_margins(page, printed->type == GN_PROBE_PAPER
                              ? "Gnomon: print at 100% on matte paper, lay it flat, and stand the probe so "
                                "that it just hides the square."
                              : "Gnomon: print at 100% on matte paper, lay it flat, and turn the stand until "
                                "its three windows show only black.");
}

void gn_paint_chessboard(cairo_t *page, const void *nothing) {
    (void)nothing;
    const gn_chessboard chart = GN_STANDARD_CHESSBOARD;
    double side_mm = chart.square_mm, left_mm = -side_mm * (chart.columns + 1) / 2,
           bottom_mm = -side_mm * (chart.rows + 1) / 2;
    for (int row = 0; row <= chart.rows; row++)
        for (int column = row % 2; column <= chart.columns; column += 2)
            cairo_rectangle(page, left_mm + side_mm * column, bottom_mm + side_mm * row, side_mm, side_mm);
    cairo_fill(page);
    gn_page_margins(page, "Gnomon: tape this to something flat, and run gnomon-calibrate. It has 9 x 6 inner "
                          "corners, 25 mm apart.");
}
