/* Smooths the poses of a whole clip both ways, and fades its objects where they have none. The function keeps
 * no state. */
#pragma once

#include "light/study/record.h"

/* Sets each frame's pose and confidence. A frame with no pose of its own keeps the last one. Cancelling is a
 * failure that sets no error. */
bool gn_steady_clip(gn_clip_record *record, bool has_light, gn_progress progress, gn_error *error);
