/* A model that is ready to draw: an asset, and the transfer that lights it. scene/model/baked_file.h stores
 * the two. A model is read-only once made, so threads may share it. A zeroed one is empty. */
#pragma once

#include "scene/model/asset.h"
#include "scene/transfer/transfer.h"

typedef struct {
    gn_asset asset;
    gn_transfer transfer;
} gn_model;

static inline void gn_model_free(gn_model *model) {
    gn_asset_free(&model->asset);
    gn_transfer_free(&model->transfer);
}
