/* Makes a mesh of a PLY file's columns. The format fixes no names, so each property has all that are in use.
 */
#include <stdlib.h>

#include "io/model/companions.h"
#include "io/model/faces.h"
#include "io/model/ply_table.h"
#include "io/model/readers.h"
#include "io/model/surface.h"

#define INDEX_NAMES "vertex_indices vertex_index"

/* The colours of one element, in sRGB. */
typedef struct {
    const gn_ply_column *channels[4], *packed; /* The second has a byte for each channel, with blue lowest. */
    double full_scales[4];
} palette;

typedef struct {
    gn_import *import;
    gn_ply_table table;
    const gn_ply_column *position[3], *normal[3], *uv[2], *vertex_material;
    palette vertex_colours, material_colours;
    gn_uv_plan *plans; /* Each of the mesh's materials has one. */
    gn_faces faces;
} reader;

/* The columns of the element that holds the faces, or the strips. */
typedef struct {
    const gn_ply_column *indices, *coordinates, *texture, *material;
    palette colours;
} face_columns;

static double largest_in(const gn_ply_column *column) {
    double largest = 0;
    for (int i = 0; column && i < column->value_count; i++)
        largest = fmax(largest, column->values[i]);
    return largest;
}

/* A type does not settle the scale, since writers put bytes in floats and in wider integers. */
static double full_scale_of(const gn_ply_column *column, double largest) {
    return largest > 255 ? 65535 : column && column->type->is_real && largest <= 2 ? 1 : 255;
}

static palette palette_of(const gn_ply_table *table, const char *element) {
    static const char *const NAMES[] = {"red diffuse_red r", "green diffuse_green g", "blue diffuse_blue b",
                                        "alpha diffuse_alpha a"};
    palette found = {.packed = gn_ply_find(table, element, "rgba rgb", false)};
    double largest = 0;
    for (int c = 0; c < 4; c++)
        found.channels[c] = gn_ply_find(table, element, NAMES[c], false);
    for (int c = 0; c < 3; c++)
        largest = fmax(largest, largest_in(found.channels[c]));
    for (int c = 0; c < 4; c++)
        found.full_scales[c] =
            full_scale_of(found.channels[c], c < 3 ? largest : largest_in(found.channels[c]));
    if (!found.channels[1] || !found.channels[2])
        found.channels[0] = NULL;
    /* An alpha that is 0 everywhere was never set. */
    if (largest_in(found.channels[3]) == 0)
        found.channels[3] = NULL;
    return found;
}

static uint32_t packed_colour(const gn_ply_column *column, int row) {
    const double value = column->values[row];
    uint32_t bits = fabs(value) <= UINT32_MAX ? (uint32_t)(int64_t)value : 0;
    if (column->type->is_real && bits != value) /* The Point Cloud Library keeps the bytes in a float. */
        memcpy(&bits, &(float){(float)value}, sizeof bits);
    return bits;
}

static void paint(const palette *colours, int row, gn_vertex *vertex) {
    vec3s coded;
    for (int c = 0; c < 3 && (colours->channels[0] || colours->packed); c++)
        coded.raw[c] = colours->channels[0]
                           ? (float)(colours->channels[c]->values[row] / colours->full_scales[c])
                           : (float)(packed_colour(colours->packed, row) >> (16 - 8 * c) & 255) / 255;
    if (colours->channels[0] || colours->packed)
        vertex->colour = gn_colour_from_srgb(coded);
    if (colours->channels[3])
        vertex->transparency =
            1 - gn_share((float)(colours->channels[3]->values[row] / colours->full_scales[3]));
}

/* Returns a cell as an index below `count`, or -1. */
static int index_in(const gn_ply_column *column, int row, int count) {
    return column && column->values[row] >= 0 && column->values[row] < count ? (int)column->values[row] : -1;
}

/* A face's own colour and coordinates come before those of its vertices. */
static bool add_corner(reader *in, const face_columns *face, int row, int corner, uint32_t material,
                       gn_error *error) {
    const int vertex_count = in->position[0]->value_count;
    int length;
    const double index = gn_ply_list(face->indices, row, &length)[corner];
    if (!(index >= 0 && index < vertex_count))
        return gn_fail(error, "face %d uses vertex %g, and there are only %d", row, index, vertex_count);
    const int v = (int)index, material_count = gn_ply_row_count(&in->table, "material"),
              shade = face->material ? index_in(face->material, row, material_count)
                                     : index_in(in->vertex_material, v, material_count);
    const bool is_textured = in->import->mesh->materials[material].texture >= 0;
    gn_vertex vertex = {.colour = gn_grey(is_textured ? 1 : GN_UNPAINTED_ALBEDO)};
    if (!is_textured) {
        if (shade >= 0)
            paint(&in->material_colours, shade, &vertex);
        paint(&in->vertex_colours, v, &vertex);
        paint(&face->colours, row, &vertex);
    }
    if (in->normal[0] && in->normal[1] && in->normal[2])
        vertex.normal =
            gn_normal_from_file(in->normal[0]->values[v], in->normal[1]->values[v], in->normal[2]->values[v]);
    const double *own = face->coordinates ? gn_ply_list(face->coordinates, row, &length) : NULL;
    if (own && 2 * corner + 1 < length)
        gn_uv_plan_apply(&in->plans[material], 0,
                         gn_vec2((float)own[2 * corner], 1 - (float)own[2 * corner + 1]), &vertex);
    else if (in->uv[0] && in->uv[1])
        gn_uv_plan_apply(&in->plans[material], 0,
                         gn_vec2((float)in->uv[0]->values[v], 1 - (float)in->uv[1]->values[v]), &vertex);
    const double position[3] = {in->position[0]->values[v], in->position[1]->values[v],
                                in->position[2]->values[v]};
    return gn_faces_add_corner(&in->faces, v, position, &vertex, error);
}

/* An index of -1 starts a new strip. */
static bool add_strips(reader *in, const face_columns *face, int row, gn_error *error) {
    int length;
    const double *indices = gn_ply_list(face->indices, row, &length);
    bool ok = true;
    for (int i = 0, start = 0; ok && i < length; i++) {
        const int odd = (i - start) % 2;
        if (indices[i] == -1)
            start = i + 1;
        else if (i - start >= 2)
            ok = add_corner(in, face, row, i - 2 + odd, 0, error) &&
                 add_corner(in, face, row, i - 1 - odd, 0, error) && add_corner(in, face, row, i, 0, error) &&
                 gn_faces_close(&in->faces, 0, error);
    }
    return ok;
}

static bool add_polygon(reader *in, const face_columns *face, int row, gn_error *error) {
    const uint32_t material =
        (uint32_t)gn_max(index_in(face->texture, row, in->import->mesh->material_count), 0);
    int length;
    gn_ply_list(face->indices, row, &length);
    for (int corner = 0; corner < length; corner++)
        if (!add_corner(in, face, row, corner, material, error))
            return false;
    return gn_faces_close(&in->faces, material, error);
}

static bool add_element(reader *in, const char *element, bool is_strips, gn_error *error) {
    const gn_ply_table *table = &in->table;
    const face_columns face = {.indices = gn_ply_find(table, element, INDEX_NAMES, true),
                               .coordinates = gn_ply_find(table, element, "texcoord", true),
                               .texture = gn_ply_find(table, element, "texnumber", false),
                               .material = gn_ply_find(table, element, "material_index", false),
                               .colours = palette_of(table, element)};
    bool ok = true;
    for (int row = 0; ok && face.indices && row < face.indices->end_count; row++)
        ok = is_strips ? add_strips(in, &face, row, error) : add_polygon(in, &face, row, error);
    return ok;
}

/* Each texture has a material. Blending is taken away again where no alpha turns out to need it. */
static bool add_materials(reader *in, gn_error *error) {
    const bool has_coordinates =
        (in->uv[0] && in->uv[1]) || gn_ply_find(&in->table, "face", "texcoord", true);
    const int textures = has_coordinates ? in->table.texture_count : 0;
    if (!(in->plans = gn_alloc((size_t)textures + 1, sizeof *in->plans, error)))
        return false;
    for (int i = 0; i < gn_max(textures, 1); i++) {
        gn_surface surface = gn_surface_of(1);
        uint32_t index;
        if (textures)
            surface.maps[GN_MAP_COLOUR] = gn_surface_map_of(in->table.texture_names[i]);
        if (!gn_import_surface(in->import, &surface, &index, &in->plans[i], error))
            return false;
        in->import->mesh->materials[index].is_blended = true;
    }
    return true;
}

static bool add_mesh(reader *in, gn_error *error) {
    static const char *const POSITION[] = {"x", "y", "z"},
                             *const NORMAL[] = {"nx normal_x", "ny normal_y", "nz normal_z"},
                             *const UV[] = {"s u texture_u texture_s tx", "t v texture_v texture_t ty"};
    const gn_ply_table *table = &in->table;
    for (int i = 0; i < 3; i++) {
        if (!(in->position[i] = gn_ply_find(table, "vertex", POSITION[i], false)))
            return gn_fail(error, "its vertices have no %s", POSITION[i]);
        in->normal[i] = gn_ply_find(table, "vertex", NORMAL[i], false);
    }
    for (int i = 0; i < 2; i++)
        in->uv[i] = gn_ply_find(table, "vertex", UV[i], false);
    in->vertex_material = gn_ply_find(table, "vertex", "material_index", false);
    in->vertex_colours = palette_of(table, "vertex");
    in->material_colours = palette_of(table, "material");
    return add_materials(in, error) && add_element(in, "face", false, error) &&
           add_element(in, "tristrips", true, error);
}

bool gn_read_ply(gn_import *import, gn_error *error) {
    reader in = {.import = import, .faces = {.import = import}};
    bool ok = gn_ply_read_header(&in.table, &import->content, error);
    /* PLY defines no up axis. Most files use Y, but Blender uses Z, and names itself in the header. */
    if (in.table.is_blenders && !import->is_up_given)
        import->up = GN_UP_Z;
    if (gn_ply_row_count(&in.table, "face") || gn_ply_row_count(&in.table, "tristrips"))
        ok = ok && gn_ply_read_body(&in.table, error) && add_mesh(&in, error);
    else
        import->has_points = gn_ply_row_count(&in.table, "vertex") && !gn_ply_row_count(&in.table, "edge");
    gn_ply_free(&in.table);
    gn_faces_free(&in.faces);
    free(in.plans);
    return ok;
}

void gn_list_ply(gn_import *import, gn_path_visitor visitor) {
    gn_ply_table table = {0};
    gn_ply_read_header(&table, &import->content, NULL);
    for (int i = 0; i < table.texture_count; i++)
        gn_companion_visit(import->path, table.texture_names[i], visitor);
    gn_ply_free(&table);
}
