/* Converts between environment maps and lights. Maps are latitude-longitude, with the axes of
 * core/math/map.h. These functions keep no state, so any thread may call them. */
#pragma once

#include "light/light.h"

/* Extracts up to ten of the sky's bright spots as lobes, and leaves the rest in the light's map, so that no
 * light is lost. Fails only if memory runs out. */
bool gn_light_from_sky(const gn_map *sky, gn_light *light, gn_error *error);

/* Reads an environment map, and converts it as gn_light_from_sky does. Fails if the file cannot be read, or
 * if no light comes from above the horizon. */
bool gn_light_read(const char *path, gn_light *light, gn_error *error);

/* Overwrites a map of any size with the light, including its lobes. */
void gn_light_paint(const gn_light *light, const gn_map *sky);

enum { GN_NINE_HARMONICS = 9 };

/* Projects the light onto bands 0 to 2 of core/math/harmonics.h, over the whole sphere. `whole` receives all
 * the light, and `rest` the light without its lobes. */
void gn_light_harmonics(const gn_light *light, vec3s whole[GN_NINE_HARMONICS], vec3s rest[GN_NINE_HARMONICS]);

/* Writes the light as an OpenEXR environment map of 1024 x 512 texels. */
bool gn_light_write(const char *path, const gn_light *light, gn_error *error);

/* Returns the gain that brings a light into a camera's exposure and white balance. `desk_shade` is the shade
 * of the open desk as that camera sees it. Each channel's gain stays within a factor of 1.6 of the overall
 * gain, so a colour cast too strong for white balance is kept. */
vec3s gn_light_exposure(const gn_light *light, vec3s desk_shade);
