/* The panel's controls for materials and reflections. */
#pragma once

#include "ui/app.h"

/* For the selected object. `model` is NULL until it is loaded. */
void gn_material_controls(gn_object *object, const gn_model *model);

void gn_reflection_controls(gn_reflection_settings *settings);
