/* Draws the panel's controls for how an object stands and moves: its lift, its tilt, its animation and its
 * turntable. */
#pragma once

#include "session/ui/app.h"

/* `model` is NULL until it has loaded. */
void gn_motion_controls(gn_editor *editor, gn_object *object, const gn_model *model);
