/* Measures the bare desk on a circle just outside the sheet. The desk bounces light onto the probe, so every
 * estimator needs it; it is read once in each frame, and handed to them all. Thread-safe. */
#pragma once

#include "camera/view.h"

/* A zeroed ring was not seen. */
typedef struct {
    bool seen;      /* Enough of the circle lies in the picture. */
    vec3s radiance; /* A trimmed mean, so that the probe or a mug in front of the circle does not count. */
} gn_desk_ring;

gn_desk_ring gn_read_desk_ring(const gn_view *view, vec2s page_half_mm);
