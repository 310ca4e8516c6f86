/* Adds materials and their textures to a glTF file. It inverts io/model/gltf_materials.h. */
#pragma once

#include "core/geometry/mesh.h"
#include "output/handover/glb/glb.h"

/* A material as it is drawn, with any paint on it. */
typedef struct {
    gn_material material;
    bool is_plain; /* The albedo replaces the colours of the texture and the vertices, but not their alpha. */
    bool is_lathed; /* Its anisotropy is that of brushing around the upright axis. */
} gn_glb_material;

/* A texture may have to be rewritten for glTF. */
typedef enum { GN_GLB_AS_IT_IS, GN_GLB_ALPHA_ONLY, GN_GLB_ROUGHNESS_OF_GLOSS, GN_GLB_FORMS } gn_glb_form;

/* Remembers the images that one of a mesh's textures has become, so that each is encoded once. */
typedef struct {
    int numbers[GN_GLB_FORMS]; /* Each is an image's index plus 1, or 0 for none yet. */
    float roughness;           /* The last form was made for this factor. */
} gn_glb_images;

/* A mesh that is being written. */
typedef struct {
    const gn_mesh *mesh;
    gn_glb_images *images; /* Each texture has an entry, which starts zeroed. */
} gn_glb_model;

/* Returns the material's index. `unit_m` is the length that the mesh's unit has in the scene. Writes how many
 * sets of texture coordinates the material reads. */
int gn_glb_add_material(gn_glb *glb, const gn_glb_model *model, const gn_glb_material *material, float unit_m,
                        int *uv_sets);
