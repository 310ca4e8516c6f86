#include "kit/print/page.h"

#include <stdio.h>
#include <stdlib.h>

#include <cairo-pdf.h>

#include "io/file.h"
#include "kit/print/pdf.h"
#include "track/board.h"

static const double POINTS_PER_MM = 72 / 25.4, PIXELS_PER_MM = 8;
static const float TEXT_MM = 2.8f, BAR_MM = GN_CHECK_BAR_MM;

/* Ink reaches just over 3 mm beyond this, which on US Letter is still outside a printer's margin of 6.35 mm.
 */
static const float MARGIN_MM = GN_BAR_X_MM - 3;

static cairo_status_t append(void *stream, const unsigned char *data, unsigned size) {
    return fwrite(data, 1, size, stream) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

static cairo_status_t draw(FILE *stream, bool as_pixels, vec2s size_mm, gn_page_painter *paint,
                           const void *subject) {
    double scale = as_pixels ? PIXELS_PER_MM : POINTS_PER_MM, width = scale * size_mm.x,
           height = scale * size_mm.y;
    cairo_surface_t *surface =
        as_pixels ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)lround(width), (int)lround(height))
                  : cairo_pdf_surface_create_for_stream(append, stream, width, height);
    if (!as_pixels)
        cairo_pdf_surface_restrict_to_version(surface, CAIRO_PDF_VERSION_1_4);
    cairo_t *page = cairo_create(surface);
    if (as_pixels) {
        cairo_set_source_rgb(page, 1, 1, 1);
        cairo_paint(page);
    }
    cairo_set_source_rgb(page, 0, 0, 0);
    cairo_translate(page, width / 2, height / 2);
    cairo_scale(page, scale, -scale);
    paint(page, subject);
    cairo_status_t status = cairo_status(page);
    cairo_destroy(page);
    if (!status && as_pixels)
        status = cairo_surface_write_to_png_stream(surface, append, stream);
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return status;
}

bool gn_page_write(const char *path, vec2s size_mm, gn_page_painter *paint, const void *subject,
                   gn_error *error) {
    gn_bytes bytes = {0};
    FILE *stream = open_memstream(&bytes.data, &bytes.size);
    cairo_status_t status = stream ? draw(stream, gn_path_ends_with(path, ".png"), size_mm, paint, subject)
                                   : CAIRO_STATUS_NO_MEMORY;
    if (!status && !gn_path_ends_with(path, ".png") &&
        (fflush(stream) != 0 || !gn_pdf_forbid_scaling(bytes.data, bytes.size, stream)))
        status = CAIRO_STATUS_WRITE_ERROR;
    if (stream && fclose(stream) != 0)
        status = CAIRO_STATUS_NO_MEMORY;
    bool ok = status ? gn_fail(error, "%s: cannot draw the page: %s", path, cairo_status_to_string(status))
                     : gn_file_write(path, bytes.data, bytes.size, error);
    free(bytes.data);
    return ok;
}

void gn_page_set_font(cairo_t *page, const char *family, bool is_bold, float size_mm) {
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(page, options);
    cairo_font_options_destroy(options);
    cairo_select_font_face(page, family, CAIRO_FONT_SLANT_NORMAL,
                           is_bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(page, size_mm);
}

void gn_page_text(cairo_t *page, vec2s at_mm, float size_mm, const char *text) {
    cairo_save(page);
    cairo_translate(page, at_mm.x, at_mm.y);
    cairo_scale(page, 1, -1);
    gn_page_set_font(page, "sans-serif", false, size_mm);
    cairo_text_extents_t extents;
    cairo_text_extents(page, text, &extents);
    cairo_move_to(page, -extents.x_advance / 2, 0);
    cairo_show_text(page, text);
    cairo_new_path(page);
    cairo_restore(page);
}

void gn_page_margins(cairo_t *page, const char *instruction) {
    cairo_save(page);
    cairo_rotate(page, GLM_PI_2);
    gn_page_text(page, gn_vec2(0, MARGIN_MM + 1), TEXT_MM, instruction);
    gn_page_text(page, gn_vec2(BAR_MM / 2 + 9, -MARGIN_MM - 2.5f), TEXT_MM, "100 mm");
    cairo_set_line_width(page, 0.25);
    cairo_move_to(page, -BAR_MM / 2, -MARGIN_MM - 3);
    cairo_rel_line_to(page, BAR_MM, 0);
    for (int tick = 0; tick <= 10; tick++) {
        cairo_move_to(page, BAR_MM * (tick / 10.0 - 0.5), -MARGIN_MM - 3);
        cairo_rel_line_to(page, 0, tick % 5 ? 1.5 : 3);
    }
    cairo_stroke(page);
    cairo_restore(page);
}
