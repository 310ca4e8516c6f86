/* Keeps the shadows on the objects' surfaces in step with the casters' maps. Use it on the thread that owns
 * the OpenGL context. */
#pragma once

#include "render/shadow/casters.h"

/* Call it after gn_casters_update. Near motion, and live after any sudden change, a surface's shadows are
 * coarse and quick. Fine ones are drawn a few rows at a time. It raises the `shading` revision of each object
 * that it changes. */
bool gn_receivers_update(const gn_shadow_job *job, gn_error *error);
