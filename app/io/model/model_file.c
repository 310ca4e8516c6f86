#include "io/model/model_file.h"

#include <stdlib.h>
#include <strings.h>

#include "io/model/companions.h"
#include "io/model/model_textures.h"
#include "io/model/readers.h"

/* A model is moved to the origin if it lies this many of its own lengths away. A float has lost visible
 * detail at the second distance. */
static const double FAR_LENGTHS = 1e3, COARSE_LENGTHS = 1e5;

typedef struct {
    const char *ending;
    float unit_mm; /* Length of the format's unit, or 0 if it has none. */
    gn_up_axis up;
    bool (*read)(gn_import *import, gn_error *error);
    void (*list_companions)(gn_import *import,
                            gn_path_visitor visitor); /* NULL if a file is self-contained. */
} format;

static const format FORMATS[] = {
    {".glb", 1000, GN_UP_Y, gn_read_gltf, gn_list_gltf},
    {".gltf", 1000, GN_UP_Y, gn_read_gltf, gn_list_gltf},
    {".obj", 0, GN_UP_Y, gn_read_obj, gn_list_obj},
    {".ply", 0, GN_UP_Y, gn_read_ply, gn_list_ply},
    {".stl", 0, GN_UP_Z, gn_read_stl, NULL},
    {".fbx", 10, GN_UP_Y, gn_read_with_assimp, gn_list_with_assimp},
    {".dae", 1000, GN_UP_Y, gn_read_with_assimp, gn_list_with_assimp},
    {".3mf", 1, GN_UP_Z, gn_read_with_assimp, NULL},
};

static const format *format_of(const char *path) {
    for (int i = 0; i < GN_COUNT(FORMATS); i++)
        if (gn_path_ends_with(path, FORMATS[i].ending))
            return &FORMATS[i];
    return NULL;
}

bool gn_is_mesh_name(const char *path) {
    return format_of(path) != NULL;
}

bool gn_up_axis_from_name(const char *name, gn_up_axis *up) {
    *up = strcasecmp(name, "y") == 0 ? GN_UP_Y : strcasecmp(name, "z") == 0 ? GN_UP_Z : GN_UP_BY_FORMAT;
    return *up != GN_UP_BY_FORMAT;
}

/* Puts the model back where its file has it, unless that is too far away for floats. */
static void settle_origin(const gn_import *import, vec3s centre, float longest) {
    const double *origin = import->origin,
                 at[3] = {origin[0] + centre.x, origin[1] + centre.y, origin[2] + centre.z};
    gn_affine shift = GN_AFFINE_IDENTITY;
    shift.origin = gn_vec3((float)origin[0], (float)origin[1], (float)origin[2]);
    if (hypot(hypot(at[0], at[1]), at[2]) > FAR_LENGTHS * longest) {
        shift.origin = glms_vec3_negate(centre);
        gn_tell(import->listener,
                "%s: lies far from its origin, which was moved to its centre at (%.10g, %.10g, %.10g)%s",
                import->path, at[0], at[1], at[2],
                glms_vec3_norm(centre) > COARSE_LENGTHS * longest
                    ? "; fine detail is lost, so export it nearer to the origin"
                    : "");
    }
    if (!glms_vec3_eq(shift.origin, 0))
        gn_mesh_transform(import->mesh, &shift);
}

static bool to_board_axes(const gn_import *import, gn_error *error) {
    const gn_box bounds = gn_mesh_bounds(import->mesh);
    const float longest = glms_vec3_max(gn_box_size(bounds));
    /* With no unit, a model under 1 unit long is in metres, since nobody means less than a millimetre. */
    const float unit_mm = import->unit_mm > 0 ? import->unit_mm : longest < 1 ? 1000 : 1;
    if (!(longest * unit_mm > 1e-9f && longest * unit_mm < 1e12f && unit_mm > 1e-12f && unit_mm < 1e12f))
        return gn_fail(error, "the model is %g mm long, which is beyond all use", longest * unit_mm);
    settle_origin(import, gn_box_centre(bounds), longest);
    const mat3s turn =
        import->up == GN_UP_Y ? (mat3s){{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}} : glms_mat3_identity();
    const gn_affine board_from_file = gn_affine_of(glms_mat3_scale(turn, unit_mm), gn_grey(0));
    gn_mesh_transform(import->mesh, &board_from_file);
    return gn_rig_is_valid(&import->mesh->rig) ||
           gn_fail(error, "its skeleton or its animations hold a number that is not finite");
}

/* Blending costs sorting and depth, so a material keeps it only if some point may be see-through. */
static void drop_needless_blending(gn_mesh *mesh) {
    bool has_vertex_alpha[GN_MAX_MATERIALS] = {false};
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3 && mesh->materials[mesh->triangles[t].material].is_blended; c++)
            has_vertex_alpha[mesh->triangles[t].material] |= gn_mesh_corner(mesh, t, c)->transparency > 0;
    for (int m = 0; m < mesh->material_count; m++) {
        gn_material *material = &mesh->materials[m];
        if (material->is_blended && !has_vertex_alpha[m] && material->transparency == 0 &&
            (material->texture < 0 || gn_alpha_of(&mesh->textures[material->texture]) == GN_ALPHA_OPAQUE))
            material->is_blended = false;
    }
}

static bool finish(gn_import *import, gn_error *error) {
    if (import->variant[0] && !import->mesh->variant_count)
        return gn_fail(error, "has no variant called '%s', nor any other", import->variant);
    if (!import->mesh->triangle_count && import->has_points)
        return gn_fail(
            error,
            "the model has no triangles; it is a point cloud, so make a surface of it first, as MeshLab can");
    if (!import->mesh->triangle_count)
        return gn_fail(error, "the model has no triangles that have an area%s%s",
                       import->unsupported[0] ? ", and these are not supported: " : "", import->unsupported);
    if (import->unsupported[0])
        gn_tell(import->listener, "%s: drawn without what is not supported: %s", import->path,
                import->unsupported);
    drop_needless_blending(import->mesh);
    /* Reserving nothing gives back the arrays' spare room. */
    return gn_mesh_reserve(import->mesh, 0, 0, error) && to_board_axes(import, error);
}

bool gn_mesh_read_variant(const char *path, gn_up_axis up, const char *variant, gn_listener listener,
                          gn_mesh *mesh, gn_error *error) {
    *mesh = (gn_mesh){0};
    const format *kind = format_of(path);
    if (!kind)
        return gn_fail(error,
                       "%s: not a model that Gnomon reads; use glTF, GLB, OBJ, PLY, STL, FBX, DAE, 3MF, VOX, "
                       "or what gnomon-bake wrote",
                       path);
    gn_import import = {.path = path,
                        .variant = variant,
                        .listener = listener,
                        .mesh = mesh,
                        .is_up_given = up != GN_UP_BY_FORMAT,
                        .up = up == GN_UP_BY_FORMAT ? kind->up : up,
                        .unit_mm = kind->unit_mm};
    if (!gn_file_read(path, GN_MAX_MODEL_FILE_SIZE, &import.content, error))
        return false;
    bool ok = (import.content.size || gn_fail(error, "the file is empty")) && kind->read(&import, error);
    free(import.content.data);
    ok = ok && finish(&import, error);
    if (!ok)
        gn_mesh_free(mesh);
    return ok || gn_fail_in(error, path);
}

bool gn_mesh_read(const char *path, gn_up_axis up, gn_listener listener, gn_mesh *mesh, gn_error *error) {
    return gn_mesh_read_variant(path, up, "", listener, mesh, error);
}

void gn_mesh_list_companions(const char *path, gn_path_visitor visitor) {
    const format *kind = format_of(path);
    gn_import import = {.path = path, .variant = ""};
    if (kind && kind->list_companions && gn_file_read(path, GN_MAX_MODEL_FILE_SIZE, &import.content, NULL))
        kind->list_companions(&import, visitor);
    free(import.content.data);
}
