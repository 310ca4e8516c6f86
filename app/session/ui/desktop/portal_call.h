/* Writes a choice as a call to the desktop portal's file chooser. Thread-safe. */
#pragma once

#include <dbus/dbus.h>

#include "session/ui/desktop/choice.h"

#define GN_PORTAL_NAME "org.freedesktop.portal.Desktop"
#define GN_PORTAL_PATH "/org/freedesktop/portal/desktop"
#define GN_PORTAL_FILE_CHOOSER "org.freedesktop.portal.FileChooser"

/* Returns a call of OpenFile or SaveFile, which the caller unreferences, or NULL on failure. The portal ends
 * the request's handle with `token`. */
DBusMessage *gn_portal_call(const gn_choice *choice, const char *token);
