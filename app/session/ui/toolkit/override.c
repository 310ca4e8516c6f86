#include "session/ui/toolkit/override.h"

#include <stdio.h>

#include "core/math/vec.h"
#include "session/ui/toolkit/widgets.h"

bool gn_override_control(const gn_override *control, float *given) {
    char id[64];
    const bool is_measured = *given == 0;
    float value = glm_clamp(is_measured ? control->measured : *given, control->min, control->max);
    const bool edited = control->is_typed ? gn_ui_number_field(control->label, &value, control->decimals)
                                          : gn_ui_slider(control->label, &value, control->min, control->max,
                                                         control->decimals, false);
    snprintf(id, sizeof id, "Measure it##%s", control->label);
    const bool released = !is_measured && gn_ui_button(id, 0.5f);
    if (edited || released)
        *given = released ? 0 : glm_clamp(value, control->min, control->max);
    return edited || released;
}
