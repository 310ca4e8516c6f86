/* Loads and bakes models on background threads, and owns the results. Several threads may use a store at
 * once, as long as none of them holds a status while another sweeps. */
#pragma once

#include "scene/coating.h"

typedef struct gn_model_store gn_model_store;

/* The pointers are borrowed from the store, and stay valid until the next sweep. */
typedef struct {
    const gn_model *model; /* The model, or NULL until it has been read. */
    bool is_draft;         /* That model or its coating only stands in for the final one. */
    bool is_hidden;        /* The object is hidden, so its model is not even read. */
    const char *failure;   /* The error message, or NULL if nothing has failed. */
    float progress;        /* The fraction of the bake that is done, from 0 to 1. */
    gn_coating coating;    /* The model is drawn with these paints. */
} gn_model_status;

/* Returns whether the status is to change by itself. */
static inline bool gn_model_is_pending(const gn_model_status *status) {
    return !status->failure && !status->is_hidden && (!status->model || status->is_draft);
}

/* Creates a store. The listener receives warnings, and each failure once, on any of the store's threads or
 * the caller's. With `for_voxel_light`, voxel models are never baked, and turn only in steps of 90
 * degrees. */
gn_model_store *gn_model_store_create(gn_listener listener, bool for_voxel_light, gn_error *error);

/* Cancels any bake that is under way, and frees all models. */
void gn_model_store_destroy(gn_model_store **store);

/* Returns the model to draw for an object. The first call for a source starts loading it, and no call waits
 * for that. Until a new paint's table is ready, the object keeps its last coating, or has no model if it
 * never had one. A block model is built during the call. A voxel model with edits is drawn as a block model.
 * An animation that the model lacks is a failure, and a part that it lacks gets a warning. */
gn_model_status gn_model_store_get(gn_model_store *store, const gn_scene *scene, const gn_object *object);

/* Returns the block model of a voxel object, whether or not it has edits. */
gn_model_status gn_model_store_get_blocks(gn_model_store *store, const gn_scene *scene,
                                          const gn_object *object);

/* The state of all the objects of a scene. */
typedef struct {
    bool is_pending;
    float progress;      /* This is the mean over the objects, from 0 to 1. */
    const char *failure; /* This is one of their failures, or NULL. */
} gn_models_summary;

/* Requests each of them. */
gn_models_summary gn_model_store_summarise(gn_model_store *store, const gn_scene *scene);

/* Frees the drafts, the block models and the superseded models and tables that were not requested since the
 * last sweep, so release those first. A load or a bake that nobody has asked about for half a second is
 * cancelled. */
void gn_model_store_sweep(gn_model_store *store);

/* Makes the next request for this model or material read its file again. A load that is still pending is not
 * restarted. */
void gn_model_store_refresh(gn_model_store *store, const char *name);
