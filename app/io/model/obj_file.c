/* Reads Wavefront OBJ files. The first pass takes the vertices and the libraries of materials, and the second
 * the faces, which may name either before it is defined.
 *
 * tinyobjloader misreads without a word: a bad number is 0, a face's corners are counted modulo 256, and a
 * material's name ends at its first space. */
#include <stdio.h>
#include <stdlib.h>

#include "io/model/companions.h"
#include "io/model/faces.h"
#include "io/model/mtl_file.h"
#include "io/model/readers.h"
#include "io/model/words.h"
#include "io/text.h"

enum { POINT, COORDINATE, NORMAL, KINDS }; /* A face's corner has an index of each kind, in this order. */

typedef struct {
    double position[3];
    vec3s colour;
    bool has_colour;
} point;

/* A line that waits for the second pass. */
typedef struct {
    char *rest;
    bool is_face;    /* Otherwise it chooses a material. */
    int line;        /* This counts from 1. */
    int seen[KINDS]; /* Negative indices count back from these. */
} statement;

typedef struct {
    gn_name name;
    gn_uv_plan uv;
    bool is_unpainted;
} used_material;

typedef struct {
    gn_import *import;
    point *points;
    vec2s *coordinates;
    vec3s *normals;
    statement *statements;
    used_material *materials; /* Each of the mesh's materials has one. */
    int counts[KINDS], statement_count, material_count;
    gn_mtl_library library;
    bool warned_of_materials;
    gn_faces faces;
} reader;

static bool read_point(reader *in, char *rest, gn_error *error) {
    double values[7];
    const int count = gn_take_numbers(&rest, GN_COUNT(values), values);
    if (count < 3)
        return gn_fail(error, "a vertex needs three numbers");
    point *added = GN_APPEND(in->points, in->counts[POINT], 1, error);
    if (!added)
        return false;
    for (int i = 0; i < 3; i++)
        added->position[i] = count == 4 && values[3] != 0 ? values[i] / values[3] : values[i];
    if ((added->has_colour = count >= 6))
        added->colour = gn_vec3((float)values[3], (float)values[4], (float)values[5]);
    return true;
}

/* A damaged normal or coordinate spoils no shape, so it counts as zero. */
static bool read_direction(reader *in, int kind, char *rest, gn_error *error) {
    double values[3] = {0};
    const int count = gn_take_numbers(&rest, 3, values), index = in->counts[kind];
    if (kind == NORMAL ? !GN_APPEND(in->normals, in->counts[kind], 1, error)
                       : !GN_APPEND(in->coordinates, in->counts[kind], 1, error))
        return false;
    if (kind == COORDINATE)
        in->coordinates[index] = gn_vec2((float)values[0], 1 - (float)values[1]);
    else if (count == 3)
        in->normals[index] = gn_normal_from_file(values[0], values[1], values[2]);
    return true;
}

static bool try_library(reader *in, const char *name) {
    gn_path path;
    gn_error cause;
    if (!name[0] || !gn_companion_find(in->import->path, name, &path))
        return false;
    if (!gn_mtl_read(&in->library, &path, in->import, &cause)) {
        gn_tell(in->import->listener, "%s: cannot read its materials: %s", in->import->path, cause.message);
        in->warned_of_materials = true;
    }
    return true;
}

/* The line holds one name with spaces, or several names. A renamed model's library often has its new name. */
static void read_libraries(reader *in, char *rest) {
    const char *own = gn_path_name(in->import->path);
    char *names = gn_take_rest(&rest), shown[GN_MESSAGE_SIZE / 2];
    gn_text_to_utf8(names, shown, sizeof shown);
    if (try_library(in, names))
        return;
    bool found = false;
    for (char *name; *(name = gn_take_word(&names));)
        found |= try_library(in, gn_take_rest(&name));
    gn_path twin;
    if (found ||
        (gn_path_set(&twin, NULL, "%.*smtl", (int)strlen(own) - 3, own) && try_library(in, twin.text)))
        return;
    if (!in->warned_of_materials)
        gn_tell(in->import->listener, "%s: cannot read its materials, %s; put that file beside it",
                in->import->path, shown);
    in->warned_of_materials = true;
}

static bool read_line(reader *in, char *rest, int line, gn_error *error) {
    const char *key = gn_take_word(&rest);
    const bool is_face = strcmp(key, "f") == 0 || strcmp(key, "fo") == 0;
    if (strcmp(key, "v") == 0)
        return read_point(in, rest, error);
    if (strcmp(key, "vt") == 0 || strcmp(key, "vn") == 0)
        return read_direction(in, key[1] == 't' ? COORDINATE : NORMAL, rest, error);
    if (is_face || strcmp(key, "usemtl") == 0) {
        statement *added = GN_APPEND(in->statements, in->statement_count, 1, error);
        if (added)
            *added = (statement){rest, is_face, line, {in->counts[0], in->counts[1], in->counts[2]}};
        return added != NULL;
    }
    if (strcmp(key, "mtllib") == 0)
        read_libraries(in, rest);
    else if (strcmp(key, "l") == 0 || strcmp(key, "p") == 0)
        gn_import_note_unsupported(in->import, key[0] == 'l' ? "lines" : "points");
    else if (strcmp(key, "surf") == 0 || strcmp(key, "curv") == 0)
        gn_import_note_unsupported(in->import, "free-form curves and surfaces");
    return true;
}

static bool fail_in_line(gn_error *error, int line) {
    char subject[32];
    snprintf(subject, sizeof subject, "line %d", line);
    return gn_fail_in(error, subject);
}

typedef bool line_reader(reader *in, char *text, int line, gn_error *error);

static bool read_lines(reader *in, line_reader *read, gn_error *error) {
    char *cursor = in->import->content.data, *text;
    for (int line = 1; (text = gn_take_line(&cursor)); line++) {
        /* A backslash at the end of a line joins the next one to it, except in a comment. */
        for (char *end = text + strlen(text); end > text && end[-1] == '\\' && *text != '#' && *cursor;
             line++) {
            end[-1] = end[0] = ' ';
            end += 1 + strlen(gn_take_line(&cursor));
        }
        if (!read(in, text, line, error))
            return fail_in_line(error, line);
    }
    return true;
}

/* Colours run from 0 to 1, unless one of them shows that they run to 255. */
static void decode_colours(reader *in) {
    float brightest = 0;
    for (int i = 0; i < in->counts[POINT]; i++)
        brightest = fmaxf(brightest, glms_vec3_max(in->points[i].colour));
    for (point *each = in->points; each && each < in->points + in->counts[POINT]; each++)
        if (each->has_colour)
            each->colour = gn_colour_from_srgb(glms_vec3_divs(each->colour, brightest > 2 ? 255 : 1));
}

static bool find_material(reader *in, const gn_name *name, uint32_t *index, gn_error *error) {
    for (*index = 0; *index < (uint32_t)in->material_count; ++*index)
        if (gn_name_equal(name, &in->materials[*index].name))
            return true;
    const gn_surface *surface = gn_mtl_find(&in->library, name);
    used_material *added = GN_APPEND(in->materials, in->material_count, 1, error);
    if (!added)
        return false;
    *added = (used_material){.name = *name, .is_unpainted = !surface};
    if (surface)
        return gn_import_surface(in->import, surface, index, &added->uv, error);
    if (name->text[0] && in->library.file_count && !in->warned_of_materials) {
        gn_tell(in->import->listener, "%s: its material '%s' is not defined, and is drawn grey",
                in->import->path, name->text);
        in->warned_of_materials = true;
    }
    gn_material plain = GN_PLAIN_MATERIAL;
    plain.name = *name;
    return gn_import_add_material(in->import, &plain, index, error);
}

/* Parses a corner such as 7, 7/2, 7//3 or 7/2/3. An index that is absent or out of range becomes -1. */
static bool parse_corner(const reader *in, const statement *face, char *word, int indices[KINDS]) {
    for (int kind = 0; kind < KINDS; kind++) {
        const long given = strtol(word, &word, 10), index = given < 0 ? face->seen[kind] + given : given - 1;
        indices[kind] = index >= 0 && index < in->counts[kind] ? (int)index : -1;
        word += *word == '/';
    }
    return !*word || *word == '#';
}

static bool read_face(reader *in, const statement *face, uint32_t material, gn_error *error) {
    const used_material *used = &in->materials[material];
    for (char *rest = face->rest, *word; *(word = gn_take_word(&rest)) && *word != '#';) {
        int indices[KINDS];
        if (!parse_corner(in, face, word, indices) || indices[POINT] < 0)
            return gn_fail(error, "the corner '%.40s' of a face is not one of the %d vertices", word,
                           in->counts[POINT]);
        const point *at = &in->points[indices[POINT]];
        gn_vertex vertex = {.colour = at->has_colour ? at->colour
                                                     : gn_grey(used->is_unpainted ? GN_UNPAINTED_ALBEDO : 1)};
        if (indices[NORMAL] >= 0)
            vertex.normal = in->normals[indices[NORMAL]];
        for (int slot = 0; slot < 2 && indices[COORDINATE] >= 0; slot++)
            gn_uv_plan_apply(&used->uv, slot, in->coordinates[indices[COORDINATE]], &vertex);
        if (!gn_faces_add_corner(&in->faces, indices[POINT], at->position, &vertex, error))
            return false;
        if (strchr(word, '#'))
            break;
    }
    return gn_faces_close(&in->faces, material, error);
}

static bool read_faces(reader *in, gn_error *error) {
    gn_name name = {""};
    uint32_t material = 0;
    bool is_found = false;
    for (int i = 0; i < in->statement_count; i++) {
        statement *each = &in->statements[i];
        if (!each->is_face)
            name = gn_name_from_file(gn_take_rest(&each->rest));
        else if ((!is_found && !find_material(in, &name, &material, error)) ||
                 !read_face(in, each, material, error))
            return fail_in_line(error, each->line);
        is_found = each->is_face;
    }
    return true;
}

bool gn_read_obj(gn_import *import, gn_error *error) {
    reader in = {.import = import, .faces = {.import = import}};
    const bool is_read = gn_text_normalise(&import->content, error) &&
                         (strlen(import->content.data) == import->content.size ||
                          gn_fail(error, "is not text, or is damaged")) &&
                         read_lines(&in, read_line, error);
    decode_colours(&in);
    const bool ok = is_read && read_faces(&in, error);
    import->has_points = in.counts[POINT] && !in.material_count && !strstr(import->unsupported, "lines") &&
                         !strstr(import->unsupported, "curves");
    free(in.points);
    free(in.coordinates);
    free(in.normals);
    free(in.statements);
    free(in.materials);
    gn_mtl_free(&in.library);
    gn_faces_free(&in.faces);
    return ok;
}

static bool read_line_for_libraries(reader *in, char *rest, int line, gn_error *error) {
    (void)line, (void)error;
    if (strcmp(gn_take_word(&rest), "mtllib") == 0)
        read_libraries(in, rest);
    return true;
}

void gn_list_obj(gn_import *import, gn_path_visitor visitor) {
    reader in = {.import = import};
    if (gn_text_normalise(&import->content, NULL))
        read_lines(&in, read_line_for_libraries, NULL);
    for (int i = 0; i < in.library.file_count; i++) {
        visitor.visit(visitor.context, in.library.files[i]->path.text);
        gn_mtl_list_maps(&in.library.files[i]->path, import, visitor);
    }
    gn_mtl_free(&in.library);
}
