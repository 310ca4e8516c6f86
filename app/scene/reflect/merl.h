/* Measured isotropic BRDFs in MERL's format (Matusik, Pfister, Brand and McMillan, "A Data-Driven Reflectance
 * Model"). Read-only once read, so threads may share one. */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

typedef struct gn_merl gn_merl;

bool gn_is_merl_name(const char *path);

gn_merl *gn_merl_read(const char *path, gn_error *error);
void gn_merl_destroy(gn_merl **merl);

/* The nearest sample, in 1/sr, for two unit directions above z = 0. A missing one counts as 0. */
vec3s gn_merl_eval(const gn_merl *merl, vec3s view, vec3s light);
