/* Measured isotropic BRDFs in MERL's format (Matusik, Pfister, Brand and McMillan, "A Data-Driven Reflectance
 * Model"). A BRDF is read-only once loaded, so threads may share it. */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

typedef struct gn_merl gn_merl;

bool gn_is_merl_name(const char *path);

/* Returns NULL on failure. */
gn_merl *gn_merl_read(const char *path, gn_error *error);
void gn_merl_destroy(gn_merl **merl);

/* Returns the nearest sample, in 1/sr, for two unit directions above z = 0. A missing sample counts as 0. */
vec3s gn_merl_eval(const gn_merl *merl, vec3s view, vec3s light);
