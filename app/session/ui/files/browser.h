/* The built-in file chooser, for desktops that offer none. Use it on the main thread. */
#pragma once

#include "session/ui/desktop/chooser.h"
#include "session/ui/files/listing.h"
#include "session/ui/toolkit/errand.h"

/* Zero a browser before its first use, and wait for its errand after its last. */
typedef struct {
    gn_errand errand; /* It reads the listing. */
    gn_listing listing;
    gn_path folder; /* The user wants to see this one. */
    bool is_stale;  /* The listing is of another. */
    gn_path typed;  /* This is a name in the folder, or a whole path. */
    bool takes_keyboard;
    gn_error complaint;
} gn_browser;

void gn_browser_start(gn_browser *browser, const gn_choice_request *request);

/* Lists the browser's widgets. The request's endings must last as long as the browser. It does not ask before
 * choosing a new file's name that is taken. */
gn_choice_state gn_browser_draw(gn_browser *browser, const gn_choice_request *request, gn_path *chosen);
