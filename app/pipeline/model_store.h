/* Loads and bakes models on a background thread, one after another. Call these from one other thread. */
#pragma once

#include "scene/scene.h"

typedef struct gn_model_store gn_model_store;

typedef struct {
    const gn_model *model; /* NULL until it is ready; then it lives as long as the store */
    const char *failure;   /* NULL unless it failed */
    float progress;        /* of the bake, from 0 to 1 */
} gn_model_status;

/* The listener hears warnings, and each failure once. */
gn_model_store *gn_model_store_create(gn_listener listener, gn_error *error);

/* Cancels a bake that is under way. */
void gn_model_store_destroy(gn_model_store **store);

/* Never waits. The first call for a source starts loading it. */
gn_model_status gn_model_store_get(gn_model_store *store, const gn_model_source *source);

/* Makes the next request for this name read its file again, which may have been edited. */
void gn_model_store_refresh(gn_model_store *store, const char *name);
