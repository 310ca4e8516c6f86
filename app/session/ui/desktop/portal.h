/* Shows a file dialog through org.freedesktop.portal.FileChooser, on a session bus that is already running.
 */
#pragma once

#include "session/ui/desktop/choice.h"

/* Blocks until the user answers or the choice is dismissed. A portal that takes over five seconds to accept
 * the request counts as missing. */
gn_dialog_result gn_portal_ask(gn_choice *choice, gn_path *chosen);
