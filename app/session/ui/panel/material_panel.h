/* Draws the panel's controls for materials. Use them on the main thread. */
#pragma once

#include "session/ui/app/app.h"

/* Offers the model's variants, and a paint for the whole object or for each part. */
void gn_material_controls(gn_app *app, gn_object *object, const gn_model *model);

/* Offers the rarer materials and the finer controls, for the same part. */
void gn_advanced_material_controls(gn_app *app, gn_object *object, const gn_model *model);
