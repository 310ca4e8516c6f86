/* Tells from their bounds which objects' shadows can meet. Thread-safe. */
#pragma once

#include "render/drawn/drawn.h"

/* Returns whether two rows, with their penumbras, overlap as a key light sees them. */
bool gn_are_in_line(const gn_drawn *a, const gn_drawn *b, int slot);

/* Returns whether one row's shadow from a key light may fall on another, and be deep enough to be seen. */
bool gn_can_shade(const gn_drawn *caster, const gn_drawn *receiver, int slot);
