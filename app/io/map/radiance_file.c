/* Reads Radiance pictures, as Greg Ward's "The RADIANCE File Formats" describes them.
 *
 * EXPOSURE and COLORCORR record how the pixels were scaled for viewing, so that physical units can be
 * recovered. Gnomon has no use for those, and takes the pixels as they stand, as Blender and OpenCV do. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/file.h"
#include "io/map/stored_map.h"

enum {
    MAX_HEADER_MB = 16,
    LINE_SIZE = 256, /* Every line that matters is shorter. The rest of a longer one is skipped. */
    MIN_CODED_LENGTH = 8,
    MAX_CODED_LENGTH = 0x7fff,
};

/* These are what a file has if it states none. Every program outside Radiance takes them for Rec. 709. */
static const gn_primaries STANDARD_PRIMARIES = {
    {0.64f, 0.33f}, {0.29f, 0.6f}, {0.15f, 0.06f}, {1 / 3.0f, 1 / 3.0f}, {1 / 3.0f, 1 / 3.0f}};

/* One half of the resolution string, such as "-Y 512". X runs to the right, and Y runs up. */
typedef struct {
    char sign, name;
    long long count;
} axis;

/* Three mantissas, and the exponent that they share. */
typedef uint8_t rgbe[4];

/* Reads a line, without the white space at its end. */
static bool read_line(gn_cursor *cursor, char line[LINE_SIZE], gn_error *error) {
    int length = 0;
    for (int byte; (byte = gn_cursor_byte(cursor)) != '\n';) {
        if (byte < 0)
            return gn_cursor_fail(cursor, "header", error);
        if (cursor->position > GN_MEGABYTES(MAX_HEADER_MB))
            break;
        if (length < LINE_SIZE - 1)
            line[length++] = (char)byte;
    }
    while (length && isspace((unsigned char)line[length - 1]))
        length--;
    line[length] = '\0';
    return cursor->position <= GN_MEGABYTES(MAX_HEADER_MB) ||
           gn_fail(error, "its header is over the limit of %d MB", MAX_HEADER_MB);
}

/* Returns what follows "NAME=", or NULL if the line sets something else. Radiance's filters indent the lines
 * that they copy from their inputs, and those no longer apply. */
static const char *value_of(const char *line, const char *name) {
    const size_t length = strlen(name);
    return strncmp(line, name, length) == 0 && line[length] == '='
               ? line + length + 1 + strspn(line + length + 1, " \t")
               : NULL;
}

static bool parse_floats(const char *text, int count, float *numbers) {
    for (int i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtof(text, &end);
        if (end == text)
            return false;
        text = end;
    }
    return true;
}

static void parse_primaries(const char *text, gn_primaries *primaries) {
    float n[8];
    if (!parse_floats(text, 8, n))
        return;
    const gn_primaries stated = {{n[0], n[1]}, {n[2], n[3]}, {n[4], n[5]}, {n[6], n[7]}, {n[6], n[7]}};
    const bool is_special =
        gn_primaries_are_valid(&stated) && !gn_primaries_match(&stated, &STANDARD_PRIMARIES);
    *primaries = is_special ? stated : GN_REC709_PRIMARIES;
}

/* Returns the text after the axis, or NULL if the text does not start with one. */
static const char *parse_axis(const char *text, axis *along) {
    text += strspn(text, " \t");
    if ((text[0] != '+' && text[0] != '-') || (text[1] != 'X' && text[1] != 'Y'))
        return NULL;
    char *end;
    *along = (axis){.sign = text[0], .name = text[1], .count = strtoll(text + 2, &end, 10)};
    return along->count > 0 ? end : NULL;
}

/* The first axis counts the scanlines, and the second runs along each. */
static bool parse_resolution(const char *line, axis axes[2]) {
    return (line = parse_axis(line, &axes[0])) && parse_axis(line, &axes[1]) && axes[0].name != axes[1].name;
}

/* Reads the variables, and the empty line that ends them. Sets `has_size` if one looks like a resolution. */
static bool read_variables(gn_cursor *cursor, gn_stored_map *stored, bool *has_size, gn_error *error) {
    char line[LINE_SIZE] = "";
    bool is_xyz = false;
    stored->primaries = GN_REC709_PRIMARIES;
    stored->pixel_aspect = 1;
    do {
        const char *value;
        float aspect;
        axis axes[2];
        if (!read_line(cursor, line, error))
            return false;
        *has_size |= parse_resolution(line, axes);
        if ((value = value_of(line, "FORMAT"))) {
            is_xyz = strcasecmp(value, "32-bit_rle_xyze") == 0;
            if (!is_xyz && strcasecmp(value, "32-bit_rle_rgbe") != 0)
                return gn_fail(error,
                               "it holds Radiance data of the format '%.40s', and no RGBE or XYZE picture",
                               value);
        } else if ((value = value_of(line, "PRIMARIES"))) {
            parse_primaries(value, &stored->primaries);
        } else if ((value = value_of(line, "PIXASPECT")) && parse_floats(value, 1, &aspect) && aspect > 0) {
            stored->pixel_aspect /= aspect; /* It is height over width, and each filter adds a factor. */
        }
    } while (line[0]);
    if (is_xyz)
        stored->primaries = GN_XYZ_PRIMARIES;
    return true;
}

static bool read_resolution(gn_cursor *cursor, axis axes[2], gn_error *error) {
    char line[LINE_SIZE] = "";
    while (!line[0])
        if (!read_line(cursor, line, error))
            return false;
    return parse_resolution(line, axes) ||
           gn_fail(error, "its header does not end in a size such as -Y 512 +X 1024");
}

/* Reads the new coding: each component in turn, as runs and as stretches of single bytes. */
static bool read_components(gn_cursor *cursor, int length, rgbe *pixels) {
    for (int c = 0; c < 4; c++)
        for (int at = 0; at < length;) {
            uint8_t bytes[128];
            const int code = gn_cursor_byte(cursor), is_run = code > 128, count = is_run ? code - 128 : code;
            if (code < 0 || count > length - at || !gn_cursor_read(cursor, bytes, is_run ? 1 : (size_t)count))
                return false;
            for (int i = 0; i < count; i++)
                pixels[at++][c] = bytes[is_run ? 0 : i];
            if (!count) /* No writer has a reason to code this, but a file that is full of zeros does. */
                return false;
        }
    return true;
}

/* Reads whole pixels, with the old coding's runs: a pixel of 1, 1, 1 repeats the one before it as many times
 * as its exponent says, and several in a row give the count's bytes, the lowest first. A run may start a
 * scanline, so `pixels` must still hold the scanline before. */
static bool read_whole_pixels(gn_cursor *cursor, int length, rgbe *pixels) {
    for (int at = 0, shift = 0; at < length;) {
        rgbe pixel;
        if (!gn_cursor_read(cursor, pixel, sizeof pixel))
            return false;
        if (pixel[0] != 1 || pixel[1] != 1 || pixel[2] != 1) {
            memcpy(pixels[at++], pixel, sizeof pixel);
            shift = 0;
            continue;
        }
        if (shift > 16)
            return false;
        for (int count = pixel[3] << shift; count && at < length; count--, at++)
            memmove(pixels[at], pixels[(at ? at : length) - 1], sizeof pixel);
        shift += 8;
    }
    return true;
}

/* Each scanline chooses its own coding. The new one starts with 2, 2 and its length, which no pixel does. */
static bool read_scanline(gn_cursor *cursor, int length, rgbe *pixels) {
    uint8_t start[4];
    if (!gn_cursor_read(cursor, start, sizeof start))
        return false;
    if (length >= MIN_CODED_LENGTH && length <= MAX_CODED_LENGTH && start[0] == 2 && start[1] == 2 &&
        start[2] < 128)
        return (start[2] << 8 | start[3]) == length && read_components(cursor, length, pixels);
    cursor->position -= sizeof start;
    return read_whole_pixels(cursor, length, pixels);
}

/* Returns the offset in the map's texels of one step along an axis, and adds its start to `first`. */
static ptrdiff_t step_along(axis along, const gn_map *map, vec3s **first) {
    const ptrdiff_t step = along.name == 'X' ? 1 : map->width;
    if (along.sign == (along.name == 'X' ? '+' : '-'))
        return step;
    *first += (along.count - 1) * step;
    return -step;
}

static bool read_pixels(gn_cursor *cursor, const axis axes[2], const gn_map *map, gn_error *error) {
    const int lines = (int)axes[0].count, length = (int)axes[1].count;
    float units[256] = {0}; /* The exponent is in excess of 128, and the mantissas have 8 bits. */
    for (int exponent = 1; exponent < 256; exponent++)
        units[exponent] = fminf(ldexpf(1, exponent - 128 - 8), GN_BRIGHTEST / 256);
    vec3s *first = map->texels;
    const ptrdiff_t line_step = step_along(axes[0], map, &first),
                    pixel_step = step_along(axes[1], map, &first);
    rgbe *pixels = gn_alloc((size_t)length, sizeof *pixels, error);
    bool ok = pixels != NULL;
    for (int line = 0; ok && line < lines; line++) {
        ok = read_scanline(cursor, length, pixels) || gn_cursor_fail(cursor, "pixels", error);
        for (int i = 0; ok && i < length; i++)
            first[line * line_step + i * pixel_step] =
                glms_vec3_scale(gn_vec3(pixels[i][0], pixels[i][1], pixels[i][2]), units[pixels[i][3]]);
    }
    free(pixels);
    return ok;
}

bool gn_radiance_read(gn_cursor *cursor, gn_stored_map *stored, gn_error *error) {
    axis axes[2];
    bool has_early_size = false;
    if (!read_variables(cursor, stored, &has_early_size, error) || !read_resolution(cursor, axes, error))
        return has_early_size
                   ? gn_fail(error, "its header lacks the empty line that must come before its size")
                   : false;
    const long long width = axes[axes[1].name == 'X'].count, height = axes[axes[1].name == 'Y'].count;
    return gn_check_map_size(width, height, error) &&
           gn_map_alloc_dense(&stored->map, (int)width, (int)height, error) &&
           read_pixels(cursor, axes, &stored->map, error);
}
