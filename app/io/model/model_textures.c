#include "io/model/model_textures.h"

#include <stdio.h>
#include <stdlib.h>

#include "io/model/model_streams.h"
#include "io/module.h"

/* An object on the desk covers a few hundred pixels, so more would only be filtered away. */
enum { MAX_TEXTURE_SIDE = 1024 };

/* glTF 1 names an embedded texture "*3", and FBX by the file that it came from. */
static const struct aiTexture *embedded_texture(const struct aiScene *scene, const char *name) {
    for (unsigned i = 0; i < scene->mNumTextures; i++)
        if (name[0] == '*' ? strtoul(name + 1, NULL, 10) == i
                           : strcmp(scene->mTextures[i]->mFilename.data, name) == 0)
            return scene->mTextures[i];
    return NULL;
}

static bool decode(const void *data, size_t size, gn_image *image, gn_error *error) {
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    return codecs && codecs->decode_texture(data, size, MAX_TEXTURE_SIDE, image, error);
}

static bool read_texture(const gn_import *import, const char *name, gn_image *image, gn_error *error) {
    const struct aiTexture *embedded = import->gltf.root ? NULL : embedded_texture(import->scene, name);
    if (embedded && embedded->mHeight == 0) /* A height of 0 means an encoded file of mWidth bytes. */
        return decode(embedded->pcData, embedded->mWidth, image, error);
    gn_bytes bytes = {0};
    bool ok =
        (import->gltf.root ? gn_gltf_read_image(&import->gltf, (int)strtol(name, NULL, 10), &bytes, error)
                           : gn_model_read_companion(import->materials_path, name, &bytes, NULL) ||
                                 gn_model_read_companion(import->path, name, &bytes, error)) &&
        decode(bytes.data, bytes.size, image, error);
    free(bytes.data);
    return ok;
}

static const gn_known_texture *find(const gn_import *import, const char *name, bool is_srgb) {
    for (const gn_known_texture *known = import->textures; known < import->textures + import->texture_count;
         known++)
        if (known->is_srgb == is_srgb && strcmp(known->name.data, name) == 0)
            return known;
    return NULL;
}

static const gn_known_texture *load(gn_import *import, const char *name, bool is_srgb, gn_mesh *mesh,
                                    gn_error *error) {
    gn_image image;
    gn_error cause;
    bool readable = read_texture(import, name, &image, &cause);
    if (!readable)
        gn_tell(import->listener, "%s: leaving out the texture %s: %s", import->path, name, cause.message);
    gn_known_texture *added = &import->textures[import->texture_count++];
    *added = (gn_known_texture){.is_srgb = is_srgb, .index = readable ? mesh->texture_count : -1};
    snprintf(added->name.data, sizeof added->name.data, "%s", name);
    return !readable || gn_mesh_add_texture(mesh, &image, error) ? added : NULL;
}

bool gn_import_colour_texture(gn_import *import, const char *name, gn_mesh *mesh, gn_material *material,
                              gn_error *error) {
    const gn_known_texture *known = find(import, name, true);
    if (!known && import->colour_texture_count++ == GN_MAX_TEXTURES)
        return gn_fail(error, "the model has more than the limit of %d colour textures", GN_MAX_TEXTURES);
    if (!known && !(known = load(import, name, true, mesh, error)))
        return false;
    material->texture = known->index;
    return true;
}

bool gn_import_other_texture(gn_import *import, const char *name, bool is_srgb, gn_mesh *mesh,
                             gn_texture_use *use, gn_error *error) {
    const gn_known_texture *known = find(import, name, is_srgb);
    if (!known && import->texture_count - import->colour_texture_count == GN_MAX_TEXTURES) {
        if (!import->warned_of_limit)
            gn_tell(import->listener,
                    "%s: leaving out its normal, roughness and other maps beyond the limit of %d",
                    import->path, GN_MAX_TEXTURES);
        import->warned_of_limit = true;
        return true;
    }
    if (!known && !(known = load(import, name, is_srgb, mesh, error)))
        return false;
    use->number = known->index + 1;
    return true;
}
