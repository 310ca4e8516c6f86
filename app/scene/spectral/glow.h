/* Reduces a fluorescent material to what an RGB renderer needs. Any thread may do so.
 *
 * A camera cannot see the room's spectrum, so the user names it. That spectrum is cut into three bands, which
 * the light's red, green and blue each scale; the ultraviolet goes with the blue. An illuminant too dim to
 * see by, such as a blacklight, is added to a white LED. */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

/* Under light of linear colour c, the material returns albedo * c, channel by channel, plus the matrix
 * product emission c. The camera is taken to be white-balanced for the illuminant. */
typedef struct {
    vec3s albedo;
    mat3s emission;
} gn_glow;

/* Both names are as in catalogue.h. An empty illuminant means GN_DEFAULT_ILLUMINANT. */
bool gn_glow_of(const char *material, const char *illuminant, gn_glow *glow, gn_error *error);
