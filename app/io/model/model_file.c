#include "io/model/model_file.h"

#include <stdlib.h>
#include <strings.h>

#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include "io/model/model_geometry.h"
#include "io/model/model_materials.h"
#include "io/model/model_streams.h"

typedef struct {
    const char *ending;
    float unit_mm; /* Length of the format's unit, or 0 if it has none. */
    gn_up_axis up;
    bool is_gltf;
} format;

static const format FORMATS[] = {
    {".glb", 1000, GN_UP_Y, true}, {".gltf", 1000, GN_UP_Y, true}, {".fbx", 10, GN_UP_Y, false},
    {".obj", 0, GN_UP_Y, false},   {".ply", 0, GN_UP_Y, false},    {".stl", 0, GN_UP_Z, false},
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

static float metadata_number(const struct aiScene *scene, const char *key, float fallback) {
    const struct aiMetadata *metadata = scene->mMetaData;
    for (unsigned i = 0; metadata && i < metadata->mNumProperties; i++) {
        const struct aiMetadataEntry *entry = &metadata->mValues[i];
        if (strcmp(metadata->mKeys[i].data, key) != 0)
            continue;
        if (entry->mType == AI_INT32)
            return (float)*(const int32_t *)entry->mData;
        if (entry->mType == AI_FLOAT)
            return *(const float *)entry->mData;
        if (entry->mType == AI_DOUBLE)
            return (float)*(const double *)entry->mData;
    }
    return fallback;
}

static bool to_board_axes(const struct aiScene *scene, const format *kind, gn_up_axis up, gn_mesh *mesh,
                          gn_error *error) {
    /* Only FBX files carry the keys UnitScaleFactor and UpAxis. */
    float unit_mm = kind->unit_mm * metadata_number(scene, "UnitScaleFactor", 1);
    if (up == GN_UP_BY_FORMAT)
        up = metadata_number(scene, "UpAxis", 1) == 2 ? GN_UP_Z : kind->up;
    float longest = glms_vec3_max(gn_box_size(gn_mesh_bounds(mesh)));
    /* With no unit, a model under 1 unit long is in metres, since nobody means less than a millimetre. */
    if (!(unit_mm > 0))
        unit_mm = longest < 1 ? 1000 : 1;
    if (!(longest * unit_mm > 1e-9f && longest * unit_mm < 1e12f))
        return gn_fail(error, "the model is %g mm long, which is beyond all use", longest * unit_mm);
    mat3s turn = up == GN_UP_Y ? (mat3s){{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}} : glms_mat3_identity();
    for (int v = 0; v < mesh->vertex_count; v++) {
        gn_vertex *vertex = &mesh->vertices[v];
        vertex->position = glms_vec3_scale(glms_mat3_mulv(turn, vertex->position), unit_mm);
        vertex->normal = glms_mat3_mulv(turn, vertex->normal);
        vertex->tangent = glms_vec4(glms_mat3_mulv(turn, glms_vec3(vertex->tangent)), vertex->tangent.w);
    }
    return true;
}

static bool convert(gn_import *import, gn_model_streams *streams, const format *kind, gn_up_axis up,
                    gn_mesh *mesh, gn_error *error) {
    if (kind->is_gltf && !gn_gltf_open(&import->gltf, import->path, &streams->content, error))
        return false;
    /* Without the validation, Assimp's own later steps crash on some files. */
    const unsigned steps = aiProcess_ValidateDataStructure | aiProcess_Triangulate |
                           (import->gltf.root ? 0 : aiProcess_TransformUVCoords);
    import->scene = aiImportFileEx(import->path, steps, &streams->files);
    if (!import->scene || !import->scene->mRootNode)
        return gn_fail(error, "cannot read the model: %s", aiGetErrorString());
    return gn_import_materials(import, mesh, error) && gn_import_geometry(import, mesh, error) &&
           (mesh->triangle_count ||
            gn_fail(error, "the model has no triangles; points and lines cannot be lit")) &&
           to_board_axes(import->scene, kind, up, mesh, error);
}

bool gn_mesh_read(const char *path, gn_up_axis up, gn_listener listener, gn_mesh *mesh, gn_error *error) {
    *mesh = (gn_mesh){0};
    const format *kind = format_of(path);
    if (!kind)
        return gn_fail(error,
                       "%s: not a model that Gnomon reads; use glTF, GLB, OBJ, PLY, STL, FBX, VOX, or what "
                       "gnomon-bake wrote",
                       path);
    gn_model_streams streams;
    if (!gn_model_streams_open(&streams, path, listener, error))
        return false;
    /* PLY defines no up axis. Most files use Y, but Blender uses Z, and names itself in the header. */
    if (up == GN_UP_BY_FORMAT && gn_path_ends_with(path, ".ply") && strstr(streams.content.data, " Blender "))
        up = GN_UP_Z;
    gn_import *import = gn_alloc(1, sizeof *import, error);
    bool ok = import != NULL;
    if (ok) {
        import->path = path;
        import->materials_path = streams.materials_path.text;
        import->is_gltf = kind->is_gltf;
        import->listener = listener;
        ok = convert(import, &streams, kind, up, mesh, error);
        aiReleaseImport(import->scene);
        gn_gltf_close(&import->gltf);
    }
    free(import);
    gn_model_streams_close(&streams);
    if (!ok)
        gn_mesh_free(mesh);
    return ok || gn_fail_in(error, path);
}

bool gn_mesh_read_variant(const char *path, gn_up_axis up, const char *variant, gn_listener listener,
                          gn_mesh *mesh, gn_error *error) {
    *mesh = (gn_mesh){0};
    return variant[0] ? gn_fail(error, "%s: has no variant called '%s'", path, variant)
                      : gn_mesh_read(path, up, listener, mesh, error);
}
