/* Makes textures in glTF's layout from the separate maps of a surface. Use an import from one thread at a
 * time. */
#pragma once

#include "io/model/surface.h"

/* The maps that go into one texture. Either may be absent, but not both. */
typedef struct {
    const gn_import *import;
    const gn_surface *surface;
    gn_map_role first, second; /* An absent one is GN_SURFACE_MAPS. */
} gn_map_recipe;

/* This is the `make` of a gn_texture_request, whose context is a recipe. Opacity and the specular level go to
 * alpha, roughness to green and metalness to blue, and channels that no map fills are white. */
bool gn_map_recipe_make(const void *recipe, int max_side, gn_image *image, gn_error *error);

uint64_t gn_map_recipe_key(const gn_map_recipe *recipe);

/* Checks that a map's file is there. */
bool gn_surface_map_exists(const gn_import *import, const gn_surface *surface, gn_map_role role);
