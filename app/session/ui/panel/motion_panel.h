/* Draws the panel's controls for how an object moves: its animation and its turntable. */
#pragma once

#include "session/ui/app/app.h"

void gn_motion_controls(gn_editor *editor, gn_object *object, const gn_model *model);
