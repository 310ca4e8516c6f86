/* The panel's controls for materials and reflections. */
#pragma once

#include "session/ui/app.h"

/* For the selected object. `model` is NULL until it is loaded. */
void gn_material_controls(gn_object *object, const gn_model *model);

/* If the model's gloss is baked for a view, says which, and from where the camera sees it now. */
void gn_fixed_view_note(const gn_object *object, const gn_model *model, const gn_view *view);

void gn_reflection_controls(gn_reflection_settings *settings);
