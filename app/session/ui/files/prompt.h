/* Asks the user for a path: through the desktop's chooser, or else the built-in one. A new file gets a
 * fitting ending, and replaces another only with the user's consent. Use it on the main thread. */
#pragma once

#include "session/ui/files/browser.h"

/* A zeroed prompt is closed. It must not be moved while it is open. */
typedef struct {
    enum { GN_PROMPT_CLOSED, GN_PROMPT_ON_DESKTOP, GN_PROMPT_BUILT_IN, GN_PROMPT_CONFIRMING } stage;
    gn_choice_request request;
    gn_path folder, name; /* The request points to these. */
    gn_chooser *chooser;
    gn_browser browser;
    gn_path chosen;
} gn_file_prompt;

/* The request's title, filter name and endings must be static. */
void gn_file_prompt_open(gn_file_prompt *prompt, const gn_choice_request *request);

/* Lists an open prompt's widgets. It closes when the result is MADE, with its path in `chosen`, or CANCELLED.
 */
gn_choice_state gn_file_prompt_draw(gn_file_prompt *prompt);

void gn_file_prompt_close(gn_file_prompt *prompt);

/* Also waits for a folder that is being listed. */
void gn_file_prompt_free(gn_file_prompt *prompt);
