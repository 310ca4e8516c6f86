/* Loads and bakes models on background threads, and owns the results. Call these functions from one
 * thread. */
#pragma once

#include "scene/coating.h"

typedef struct gn_model_store gn_model_store;

/* The pointers are borrowed from the store, and stay valid until the next sweep. */
typedef struct {
    const gn_model *model; /* The model, or NULL until it has been read. */
    bool is_draft;         /* That model only stands in for the baked one; see gn_draft. */
    const char *failure;   /* The error message, or NULL if nothing has failed. */
    float progress;        /* The fraction of the bake that is done, from 0 to 1. */
    gn_coating coating;    /* The model is drawn with these paints. */
} gn_model_status;

/* Returns whether the status is to change by itself. */
static inline bool gn_model_is_pending(const gn_model_status *status) {
    return !status->failure && (!status->model || status->is_draft);
}

/* Creates a store. The listener receives warnings, and each failure once, on any of the store's threads or
 * the caller's. With `for_voxel_light`, voxel models are never baked, and turn only in steps of 90
 * degrees. */
gn_model_store *gn_model_store_create(gn_listener listener, bool for_voxel_light, gn_error *error);

/* Cancels any bake that is under way, and frees all models. */
void gn_model_store_destroy(gn_model_store **store);

/* Returns the model to draw for an object. The first call for a source starts loading it, and no call waits
 * for that. A new paint's table and a block model are built during the call. A voxel model with edits is
 * drawn as a block model. An animation that the model lacks is a failure, and a part that it lacks gets a
 * warning. */
gn_model_status gn_model_store_get(gn_model_store *store, const gn_scene *scene, const gn_object *object);

/* Returns the block model of a voxel object, whether or not it has edits. */
gn_model_status gn_model_store_get_blocks(gn_model_store *store, const gn_scene *scene,
                                          const gn_object *object);

/* Frees the models and tables that a refresh has superseded, and the drafts and block models that were not
 * requested since the last sweep. Before calling it, release every model that you have not requested again
 * since the last sweep or refresh. */
void gn_model_store_sweep(gn_model_store *store);

/* Makes the next request for this model or material read its file again. A load that is still pending is not
 * restarted. */
void gn_model_store_refresh(gn_model_store *store, const char *name);
