#include "light/face/template.h"

#include <stdlib.h>
#include <string.h>

#include "core/geometry/normals.h"
#include "core/geometry/raycast.h"
#include "io/csv_file.h"
#include "io/model/model_file.h"
#include "io/text.h"

#define MARKS_FILE "landmarks68.txt"

/* Reading renumbers the vertices, so the landmarks' vertices are looked up in the file's text. They get the
 * axes of gn_mesh_read but not its scale, which the caller recovers from `bounds`. */
static bool look_up(char *text, const double *indices, vec3s *marks, gn_box *bounds, gn_error *error) {
    int count = 0, found = 0;
    *bounds = gn_box_empty();
    for (char *line; (line = strsep(&text, "\n"));) {
        line += strspn(line, " \t");
        if (line[0] != 'v' || (line[1] != ' ' && line[1] != '\t'))
            continue;
        const float x = strtof(line + 1, &line), y = strtof(line, &line), z = strtof(line, &line);
        *bounds = gn_box_with(*bounds, gn_vec3(x, -z, y));
        for (int i = 0; i < GN_FACE_MARKS; i++)
            if (indices[i] == count)
                marks[i] = gn_vec3(x, -z, y), found++;
        if (++count > GN_MAX_TEMPLATE_VERTICES)
            return gn_fail(error, "it is over the limit of %d vertices", GN_MAX_TEMPLATE_VERTICES);
    }
    return found == GN_FACE_MARKS ||
           gn_fail(error, "it has %d vertices, and " MARKS_FILE " must name some of them, counted from 0",
                   count);
}

static bool read_marks(const char *path, vec3s *marks, gn_box *bounds, gn_error *error) {
    gn_path beside;
    gn_csv table = {0};
    gn_bytes text = {0};
    bool ok =
        gn_text_read(path, GN_MEGABYTES(64), &text, error) &&
        gn_path_beside(path, MARKS_FILE, &beside, error) && gn_csv_read(beside.text, &table, error) &&
        (table.rows * table.columns == GN_FACE_MARKS ||
         gn_fail(error, "%s: it has %d numbers, and not 68", beside.text, table.rows * table.columns)) &&
        (look_up(text.data, table.values, marks, bounds, error) || gn_fail_in(error, path));
    free(table.values);
    free(text.data);
    return ok;
}

static bool normalise(gn_face_template *template, gn_box file_bounds, gn_error *error) {
    vec3s *marks = template->marks, left = gn_grey(0), right = left;
    for (int i = 0; i < GN_EYE_MARKS; i++) {
        left = gn_along(left, marks[GN_MARK_LEFT_EYE + i], 1.0f / GN_EYE_MARKS);
        right = gn_along(right, marks[GN_MARK_RIGHT_EYE + i], 1.0f / GN_EYE_MARKS);
    }
    const vec3s origin = glms_vec3_center(left, right);
    const float scale = GN_EYES_APART_MM / (right.x - left.x), farthest_mm = 250,
                unit = powf(1000, roundf(log10f(glms_vec3_max(gn_box_size(gn_mesh_bounds(&template->mesh))) /
                                                glms_vec3_max(gn_box_size(file_bounds))) /
                                         3));
    bool ok = scale > 0;
    for (int i = 0; i < GN_FACE_MARKS; i++) {
        marks[i] = glms_vec3_scale(glms_vec3_sub(marks[i], origin), scale);
        ok &= glms_vec3_norm(marks[i]) < farthest_mm;
    }
    for (gn_vertex *vertex = template->mesh.vertices;
         vertex < template->mesh.vertices + template->mesh.vertex_count; vertex++)
        *vertex = (gn_vertex){.position = glms_vec3_scale(
                                  glms_vec3_sub(glms_vec3_divs(vertex->position, unit), origin), scale)};
    return (ok && marks[GN_MARK_CHIN].z < -GN_EYES_APART_MM && marks[GN_MARK_NOSE_TIP].y < 0) ||
           gn_fail(error, "its landmarks are not those of a face with +y up that looks along +z");
}

static bool trace_jaw(gn_face_template *template, gn_error *error) {
    static const float WIDTHS[GN_JAW_CANDIDATES] = {1, 0.97f, 0.93f, 0.88f, 0.81f, 0.72f, 0.6f};
    const float ahead_mm = 100;
    gn_raycaster *raycaster = gn_raycaster_create(&template->mesh, error);
    if (!raycaster)
        return false;
    for (int i = 0; i < GN_JAW_MARKS; i++)
        for (int candidate = 0; candidate < GN_JAW_CANDIDATES; candidate++) {
            const vec3s mark = template->marks[i];
            const gn_ray ray = {gn_vec3(WIDTHS[candidate] * mark.x, -ahead_mm, mark.z), gn_vec3(0, 1, 0)};
            gn_hit hit;
            const bool slides =
                candidate > 0 && i != GN_MARK_CHIN && gn_raycast(raycaster, ray, 0, ahead_mm + mark.y, &hit);
            template->jaw[i][candidate] = slides ? gn_along(ray.origin, ray.direction, hit.distance) : mark;
        }
    gn_raycaster_destroy(&raycaster);
    return true;
}

bool gn_face_template_read(const char *path, gn_face_template *template, gn_error *error) {
    gn_path shipped;
    gn_box bounds;
    *template = (gn_face_template){0};
    if (!path && !gn_path_of_data("assets/face/template.obj", &shipped, error))
        return false;
    path = path ? path : shipped.text;
    bool ok = (gn_path_ends_with(path, ".obj") ||
               gn_fail(error, "%s: a face template must be an OBJ file", path)) &&
              read_marks(path, template->marks, &bounds, error) &&
              gn_mesh_read(path, GN_UP_Y, (gn_listener){0}, &template->mesh, error) &&
              (normalise(template, bounds, error) || gn_fail_in(error, path)) &&
              gn_mesh_fill_normals(&template->mesh, GN_FACE_CREASE_DEG, error) && trace_jaw(template, error);
    if (!ok)
        gn_mesh_free(&template->mesh);
    return ok;
}
