/* Converts a photo's colours to sRGB, with Little CMS. Gnomon's materials, windows and outputs all have
 * sRGB's primaries, so a converted photo looks as it did wherever it is shown, and needs no profile when it
 * is written. Only colours beyond sRGB change: they are clipped. Threads may convert separate photos. */
#pragma once

#include "io/photo/stored.h"

/* Rewrites the samples as red, green, blue and an alpha that is not premultiplied. With `is_managed`, the
 * colours are converted from the photo's colour space, and `warning` is set if that could not be done, or if
 * it clipped more than a hundredth of the picture. */
void gn_stored_photo_to_srgb(gn_stored_photo *photo, bool is_managed, gn_error *warning);
