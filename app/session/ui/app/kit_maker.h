/* Runs gnomon-kit in the background, to write the files of a kit that the user is to print. It is a separate
 * program, so that the window need not load its geometry kernel. Use a maker on the main thread. */
#pragma once

#include "io/path.h"
#include "session/ui/toolkit/errand.h"

/* Zero a maker before its first use, and wait for its errand after its last. */
typedef struct {
    gn_errand errand; /* The other fields are its own while it is busy. */
    const char *kit;
    gn_path folder;
    gn_error failure; /* This is empty if the files have been written. */
} gn_kit_maker;

/* `kit` is a built-in kit's name, as static text. */
void gn_kit_maker_start(gn_kit_maker *maker, const char *kit, const char *folder);
