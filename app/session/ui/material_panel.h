/* Draws the panel's controls for materials and reflections. Use them on the main thread. */
#pragma once

#include "session/ui/app.h"

/* Offers the model's variants, and a paint for the whole object or one part. `model` is NULL until it has
 * loaded. */
void gn_material_controls(gn_editor *editor, gn_object *object, const gn_model *model);

/* If the model's gloss is baked for a fixed view, shows that view's angles beside the camera's. */
void gn_fixed_view_note(const gn_editor *editor, const gn_object *object, const gn_model *model,
                        const gn_view *view);

void gn_reflection_controls(gn_reflection_settings *settings);
