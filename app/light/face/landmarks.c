#include "light/face/landmarks.h"

#include <stdlib.h>
#include <string.h>

#include "io/csv_file.h"
#include "io/text.h"

static const double FARTHEST_PX = 1e5;

vec2s gn_landmarks_mean(const gn_landmarks *marks, int first, int count) {
    vec2s sum = gn_vec2(0, 0);
    for (int i = first; i < first + count; i++)
        sum = glms_vec2_add(sum, marks->px[i]);
    return glms_vec2_divs(sum, (float)count);
}

vec2s gn_landmarks_eye_line(const gn_landmarks *marks) {
    return glms_vec2_sub(gn_landmarks_mean(marks, GN_MARK_RIGHT_EYE, GN_EYE_MARKS),
                         gn_landmarks_mean(marks, GN_MARK_LEFT_EYE, GN_EYE_MARKS));
}

float gn_landmarks_size_px(const gn_landmarks *marks) {
    const int count = GN_FACE_MARKS - GN_JAW_MARKS;
    const vec2s middle = gn_landmarks_mean(marks, GN_JAW_MARKS, count);
    float sum = 0;
    for (int i = GN_JAW_MARKS; i < GN_FACE_MARKS; i++)
        sum += glms_vec2_distance2(marks->px[i], middle);
    return sqrtf(sum / (float)count);
}

/* Reads a table of numbers. iBUG's .pts files put theirs between braces, so it ends at a closing brace. */
static bool read_table(const char *path, gn_csv *table, gn_error *error) {
    gn_bytes text;
    if (!gn_text_read(path, GN_MEGABYTES(32), &text, error))
        return false;
    char *end = strstr(text.data, "\n}");
    if (end)
        *end = '\0', text.size = (size_t)(end - text.data);
    bool ok = gn_csv_parse(path, &text, table, error);
    free(text.data);
    return ok;
}

static bool check_table(const gn_csv *table, gn_error *error) {
    if (table->columns != 2 * GN_FACE_MARKS && (table->columns != 2 || table->rows % GN_FACE_MARKS))
        return gn_fail(
            error,
            "it has %d rows of %d numbers; landmarks are 68 rows of x and y, or a row of 136 for each frame",
            table->rows, table->columns);
    for (int i = 0; i < table->rows * table->columns; i++)
        if (!(fabs(table->values[i]) < FARTHEST_PX))
            return gn_fail(error, "%g is no place in a picture", table->values[i]);
    return true;
}

gn_landmarks *gn_landmarks_read(const char *path, int *frame_count, gn_error *error) {
    gn_csv table;
    if (!read_table(path, &table, error))
        return NULL;
    const float first_pixel = gn_path_ends_with(path, ".pts") ? 1 : 0;
    *frame_count = table.rows * table.columns / (2 * GN_FACE_MARKS);
    gn_landmarks *frames = check_table(&table, error) || gn_fail_in(error, path)
                               ? gn_alloc((size_t)*frame_count, sizeof *frames, error)
                               : NULL;
    for (int i = 0; frames && i < *frame_count * GN_FACE_MARKS; i++)
        frames[i / GN_FACE_MARKS].px[i % GN_FACE_MARKS] =
            gn_vec2((float)table.values[2 * i] - first_pixel, (float)table.values[2 * i + 1] - first_pixel);
    free(table.values);
    return frames;
}
