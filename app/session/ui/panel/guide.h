/* Leads a newcomer through making a kit, in place of the panel's tabs. */
#pragma once

#include "session/ui/app/app.h"

void gn_guide_draw(gn_app *app);
