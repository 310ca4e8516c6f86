/* Gives every frame of a clip its exposure. It is that frame's own, from the paper or else from the desk, so
 * that nothing lags behind a camera's automatic exposure or a lamp. These functions keep no state. */
#pragma once

#include "light/study/record.h"

/* Returns the frame after `from`, and up to `to`, whose brightness differs most from its predecessor's. It is
 * -1 if none differs by more than automatic exposure would cause. */
int gn_relit_frame(const gn_clip_record *record, int from, int to);

/* Sets each frame's exposure and lender. The frames with an estimate come with the exposure of that, and
 * there must be one. */
bool gn_expose_clip(gn_clip_record *record, gn_error *error);
