/* Loads and bakes models in the background, one after another. Call these from one other thread. */
#pragma once

#include "scene/scene.h"

typedef struct gn_model_store gn_model_store;

typedef struct {
    const gn_model *model; /* NULL until it is ready. Like the rest, it is valid until the next sweep. */
    const char *failure;   /* NULL unless it failed */
    float progress;        /* of the bake, from 0 to 1 */

    /* What the model is drawn with: the object's paint or else its own, and NULL or the table that goes with
     * that. */
    gn_paint paint;
    const gn_brdf_table *table;
    mat3s emission; /* of its gn_glow; zero unless it is fluorescent */
} gn_model_status;

/* The listener hears warnings, and each failure once. With `for_voxel_light`, voxel models are never baked,
 * and turn only by quarters. */
gn_model_store *gn_model_store_create(gn_listener listener, bool for_voxel_light, gn_error *error);

/* Cancels a bake that is under way. */
void gn_model_store_destroy(gn_model_store **store);

/* The model to draw. Never waits for its file or a bake: the first call for a source starts loading it. Only
 * the table of a new paint is made on the spot. A voxel model whose blocks were changed is a block model. */
gn_model_status gn_model_store_get(gn_model_store *store, const gn_scene *scene, const gn_object *object);

/* The block model of an object that is made of voxels, changed or not. */
gn_model_status gn_model_store_get_blocks(gn_model_store *store, const gn_scene *scene,
                                          const gn_object *object);

/* Frees the models and tables that a refresh has superseded, and the block models that nobody has asked for
 * since the last call. Whoever borrowed a model must have let go of it, or have asked for it again since
 * then. */
void gn_model_store_sweep(gn_model_store *store);

/* Makes the next request for this name read its file again, which may have been edited. */
void gn_model_store_refresh(gn_model_store *store, const char *name);
