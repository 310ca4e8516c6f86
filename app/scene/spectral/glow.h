/* A fluorescent material, brought down to what an RGB renderer needs.
 *
 * A camera cannot see the room's spectrum, so the user names it. It is cut into three bands, and the light's
 * red, green and blue each scale one; the ultraviolet goes with the blue. A light too dim to see by, such as
 * a blacklight, is added to a white LED. */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

/* For light of the colour c, it sends back albedo * c + emission c. The camera is taken to be balanced for
 * the illuminant. */
typedef struct {
    vec3s albedo;
    mat3s emission;
} gn_glow;

/* The names are scene/spectral/catalogue.h's; an empty illuminant is the default. */
bool gn_glow_of(const char *material, const char *illuminant, gn_glow *glow, gn_error *error);
