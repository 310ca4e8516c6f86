/* Shows a file dialog by running zenity or kdialog. Both functions block until the user answers or the choice
 * is dismissed. */
#pragma once

#include "session/ui/desktop/choice.h"

gn_dialog_result gn_zenity_ask(gn_choice *choice, gn_path *chosen);
gn_dialog_result gn_kdialog_ask(gn_choice *choice, gn_path *chosen);
