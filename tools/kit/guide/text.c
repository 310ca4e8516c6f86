#include "kit/guide/text.h"

#include <stdio.h>
#include <string.h>

#include "kit/print/page.h"

enum { LINE_SIZE = 512, SIZES = 27 };

/* These are in units of the font's size. */
static const float LINE_PITCH = 1.36f, BASELINE = 1.04f, SMALLEST = 0.36f;

static const char ELLIPSIS[] = "\u2026";

static void set_font(cairo_t *page, gn_text_style style, float size_mm) {
    gn_page_set_font(page, style.is_code ? "monospace" : "sans-serif", style.is_bold, size_mm);
}

static float width_mm(cairo_t *page, const char *text) {
    cairo_text_extents_t extents;
    cairo_text_extents(page, text, &extents);
    return (float)extents.x_advance;
}

static int after_character(const char *text, int at) {
    for (at++; (text[at] & 0xc0) == 0x80;)
        at++;
    return at;
}

/* Copies as much of the text as fits one line together with `ending`, but at least one character. Returns the
 * rest. */
static const char *take_line(cairo_t *page, const char *text, float room_mm, const char *ending,
                             char line[LINE_SIZE]) {
    int length = 0, last_break = 0;
    while (text[length] && text[length] != '\n') {
        if (length && (text[length] == ' ' || text[length - 1] == '-'))
            last_break = length;
        const int longer = after_character(text, length);
        const bool has_room = snprintf(line, LINE_SIZE, "%.*s%s", longer, text, ending) < LINE_SIZE;
        if (length && (!has_room || width_mm(page, line) > room_mm)) {
            length = last_break && !ending[0] ? last_break : length;
            break;
        }
        length = longer;
    }
    snprintf(line, LINE_SIZE, "%.*s%s", length, text, ending);
    return text + length + (text[length] == ' ' || text[length] == '\n');
}

static int lines_in(gn_area area, float size_mm) {
    return (int)(area.height / (LINE_PITCH * size_mm));
}

static bool fits(cairo_t *page, gn_area area, float size_mm, const char *text) {
    char line[LINE_SIZE];
    for (int i = 0; *text && i < lines_in(area, size_mm); i++)
        text = take_line(page, text, area.width, "", line);
    return !*text;
}

float gn_text_paint(cairo_t *page, gn_area area, gn_text_style style, const char *text) {
    cairo_save(page);
    float size_mm = 0;
    bool is_whole = false;
    for (int i = 0; i < SIZES && !is_whole; i++) {
        size_mm = style.size_mm * glm_lerp(1, SMALLEST, (float)i / (SIZES - 1));
        set_font(page, style, size_mm);
        is_whole = fits(page, area, size_mm, text);
    }
    gn_paint_in(page, style.rgb);
    int count = 0;
    for (const int most = lines_in(area, size_mm); *text && count < most; count++) {
        char line[LINE_SIZE];
        text = take_line(page, text, area.width, is_whole || count < most - 1 ? "" : ELLIPSIS, line);
        cairo_move_to(page, area.x + (style.is_centred ? (area.width - width_mm(page, line)) / 2 : 0),
                      area.y + size_mm * (BASELINE + LINE_PITCH * (float)count));
        cairo_show_text(page, line);
    }
    cairo_new_path(page);
    cairo_restore(page);
    return (float)count * LINE_PITCH * size_mm;
}

bool gn_text_can_show(cairo_t *page, gn_text_style style, const char *text) {
    cairo_save(page);
    set_font(page, style, style.size_mm);
    cairo_glyph_t *glyphs = NULL;
    int count = 0;
    bool ok = cairo_scaled_font_text_to_glyphs(cairo_get_scaled_font(page), 0, 0, text, -1, &glyphs, &count,
                                               NULL, NULL, NULL) == CAIRO_STATUS_SUCCESS;
    for (int i = 0; ok && i < count; i++)
        ok = glyphs[i].index != 0;
    cairo_glyph_free(glyphs);
    cairo_restore(page);
    return ok;
}
