/* From an environment map to a light, and back. */
#pragma once

#include "light/light.h"

/* Lifts the sky's bright spots out as lobes, and leaves the rest in the light's map. No light is lost. */
bool gn_light_from_sky(const gn_map *sky, gn_light *light, gn_error *error);

/* The same from a file. Fails if no light comes from above the horizon. */
bool gn_light_read(const char *path, gn_light *light, gn_error *error);

/* Fills a map of any size. */
void gn_light_paint(const gn_light *light, const gn_map *sky);

enum { GN_NINE_HARMONICS = 9 };

/* Bands 0 to 2 of core/math/harmonics.h over the whole sphere: of all the light, and of all but its lobes. */
void gn_light_harmonics(const gn_light *light, vec3s whole[GN_NINE_HARMONICS], vec3s rest[GN_NINE_HARMONICS]);

/* Writes an OpenEXR file of 1024 x 512. */
bool gn_light_write(const char *path, const gn_light *light, gn_error *error);

/* The gain that brings a light into a camera's exposure and white balance, given the shade of the open desk
 * as that camera sees it. A colour cast beyond what white balance explains is kept. */
vec3s gn_light_exposure(const gn_light *light, vec3s desk_shade);
