/* Puts the state of the kit into words for the user, and into figures for the log. The function keeps no
 * state. */
#pragma once

#include "light/observe/method.h"
#include "light/observe/observation.h"
#include "light/observe/survey.h"
#include "light/solver/live_light.h"

/* What the observation itself does not tell. */
typedef struct {
    gn_light_method method;
    const gn_solver_report *solved; /* It is borrowed, and NULL unless the method solves. */
    gn_scale_source scale_source;
    bool never_found; /* Frames have been searched, and none showed the sheet, even mirrored. */
    bool holds_to_desk, holds_light, desk_is_plain;
} gn_kit_status;

/* Fills the observation's guidance and report. */
void gn_describe_kit(const gn_kit_status *kit, gn_observation *seen);
